"""A link between a browser and a server, both on loopback, that a test can cut or hold up in any browser."""

import contextlib
import select
import socket
import socketserver
import threading


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, server_port):
        super().__init__(("127.0.0.1", 0), Connection)
        self.server_port = server_port
        self.url = f"http://127.0.0.1:{self.server_address[1]}"
        self.is_cut = False
        # The link is cut as a request that starts so goes by, or once the server has answered it.
        self.cut_during = None
        self.cut_after = None
        # Requests that start so wait for `release`, and are counted.
        self.held = None
        self.times_held = 0
        self.release = threading.Event()

    def restore(self):
        self.cut_during = None
        self.cut_after = None
        self.is_cut = False


class Connection(socketserver.BaseRequestHandler):
    def handle(self):
        address = ("127.0.0.1", self.server.server_port)
        with contextlib.suppress(OSError), socket.create_connection(address) as upstream:
            self.carry(self.request, upstream)

    def carry(self, browser, upstream):
        relay = self.server
        loses_answer = False
        while not relay.is_cut:
            for source in select.select([browser, upstream], [], [], 0.05)[0]:
                data = source.recv(65536)
                if source is browser:
                    self.inspect(data)
                    loses_answer |= starts(data, relay.cut_after)
                elif loses_answer:
                    relay.is_cut = True
                if not data or relay.is_cut:
                    return
                destination = upstream if source is browser else browser
                destination.sendall(data)

    def inspect(self, request):
        relay = self.server
        if starts(request, relay.cut_during):
            relay.is_cut = True
        if starts(request, relay.held):
            relay.times_held += 1
            relay.release.wait()


def starts(data, text):
    return text is not None and data.startswith(text.encode())


@contextlib.contextmanager
def relay_to(url):
    with Relay(int(url.rpartition(":")[2])) as relay:
        threading.Thread(target=relay.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield relay
        finally:
            relay.is_cut = True
            relay.release.set()
            relay.shutdown()
