"""`gunicorn cmms.wsgi --worker-class cmms.web_worker.Worker`: gunicorn keeps the processes, and waitress serves.

Gunicorn's own workers give a request a thread from its first byte to its answer's last, however slow the link.
"""

import os
import time
from typing import Any

from gunicorn.workers import base
from waitress import wasyncore

from cmms.web_server import web_server

# Each may also hold a file, and a process is often allowed 1,024 descriptors.
MOST_CONNECTIONS = 400


class Worker(base.Worker):
    def run(self) -> None:
        self.dispatchers: dict[int, Any] = {}
        servers = [
            web_server(
                self.wsgi,
                listener.sock,
                map=self.dispatchers,
                threads=self.cfg.threads,
                backlog=self.cfg.backlog,
                connection_limit=MOST_CONNECTIONS,
                # Django reads X-Forwarded-Proto itself.
                clear_untrusted_proxy_headers=False,
            )
            for listener in self.sockets
        ]
        while self.alive and self.ppid == os.getppid():
            self._move_bytes()
        self._finish_requests(servers)

    def _move_bytes(self) -> None:
        self.notify()
        wasyncore.loop(timeout=1, use_poll=True, map=self.dispatchers, count=1)

    def _finish_requests(self, servers: list[Any]) -> None:
        for server in servers:
            server.accepting = False
        deadline = time.monotonic() + self.cfg.graceful_timeout
        while any(map(_is_busy, servers)) and time.monotonic() < deadline:
            self._move_bytes()


def _is_busy(server: Any) -> bool:
    channels = list(server.active_channels.values())
    return any(channel.request or channel.requests or channel.total_outbufs_len for channel in channels)
