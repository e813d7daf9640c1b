"""A poor network between a browser and the test's own server, both on loopback."""

import contextlib
import socket
import threading
import time

BYTES_A_SECOND = 100_000 / 8
PACKET = 1400
OUTAGE_SECONDS = 1.5


class SlowLink:
    """Once throttled, all connections share 100 kbit/s each way."""

    def __init__(self, server_port):
        self.server_port = server_port
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}"
        self.is_throttled = False
        self.down_until = 0
        self.uploaded = 0
        self.cuts_to_come = []
        self.lost_answers = 0
        self.answer_to_lose = None
        self.sockets = []
        self.wires = {True: threading.Lock(), False: threading.Lock()}

    def go_down(self, seconds=float("inf")):
        self.down_until = time.monotonic() + seconds
        for each in list(self.sockets):
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def come_back_slowly(self, cut_after_bytes=(), lose_answer_to=None):
        """It is cut after so many bytes have gone up, and in place of the first answer to the given path."""
        self.is_throttled = True
        self.uploaded = 0
        self.cuts_to_come = list(cut_after_bytes)
        self.answer_to_lose = lose_answer_to
        self.down_until = 0

    def accept(self):
        with contextlib.suppress(OSError):
            while True:
                browser, _address = self.listener.accept()
                if time.monotonic() < self.down_until:
                    browser.close()
                    continue
                server = socket.create_connection(("127.0.0.1", self.server_port))
                self.sockets += [browser, server]
                doomed = threading.Event()
                for ends in ((browser, server, True), (server, browser, False)):
                    threading.Thread(target=self.carry, args=(*ends, doomed), daemon=True).start()

    def carry(self, source, target, is_upload, doomed):
        with contextlib.suppress(OSError):
            while packet := source.recv(PACKET):
                if self.is_throttled:
                    with self.wires[is_upload]:
                        time.sleep(len(packet) / BYTES_A_SECOND)
                if is_upload:
                    self.count(packet, doomed)
                elif doomed.is_set():
                    self.lost_answers += 1
                    self.go_down(OUTAGE_SECONDS)
                    break
                target.sendall(packet)
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def count(self, packet, doomed):
        self.uploaded += len(packet)
        if self.answer_to_lose and f"POST {self.answer_to_lose}".encode() in packet:
            self.answer_to_lose = None
            doomed.set()
        if self.cuts_to_come and self.uploaded > self.cuts_to_come[0]:
            self.cuts_to_come.pop(0)
            self.go_down(OUTAGE_SECONDS)


@contextlib.contextmanager
def slow_link(server_port):
    link = SlowLink(server_port)
    accepting = threading.Thread(target=link.accept, daemon=True)
    accepting.start()
    try:
        yield link
    finally:
        with contextlib.suppress(OSError):
            link.listener.shutdown(socket.SHUT_RDWR)
        link.listener.close()
        link.go_down()
        for each in link.sockets:
            each.close()
