"""Waitress, as both modes run it. One loop moves the bytes, so a slow link holds none of the threads."""

import contextlib
import socket
from typing import Any

from waitress import create_server
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from core.disk.errors import is_disk_full
from core.middleware.bodies import UnstoredBody, largest_body


class _Body(OverflowableBuffer):
    """What is too large, or finds the disk full, is read and dropped, so that its sender can be told why."""

    def __init__(self, overflow: int, limit: int) -> None:
        super().__init__(overflow)
        self.limit = limit
        self.size = 0
        self.is_dropped = False

    def __len__(self) -> int:
        return self.size

    def append(self, chunk: bytes) -> None:
        self.size += len(chunk)
        if self.is_dropped or self.size > self.limit:
            self._drop()
            return
        try:
            super().append(chunk)
        except OSError as error:
            if not is_disk_full(error):
                raise
            self._drop()

    def _drop(self) -> None:
        self.is_dropped = True
        with contextlib.suppress(OSError):
            self.close()

    def getfile(self) -> Any:
        if self.is_dropped:
            return UnstoredBody()
        return super().getfile()


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            limit = largest_body(self.headers.get("CONTENT_TYPE", ""))
            self.body_rcv.buf = _Body(self.adj.inbuf_overflow, limit)


class _Channel(HTTPChannel):
    parser_class = _Parser


def web_server(application: Any, listener: socket.socket, **options: Any) -> Any:
    server = create_server(application, sockets=[listener], ident="Fanal", **options)
    server.channel_class = _Channel
    return server
