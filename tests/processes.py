"""Real processes for the tests, on free loopback ports, each stopped by whoever started it."""

import asyncio
import contextlib
import email
import email.policy
import glob
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from pathlib import Path
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller
from urllib3 import encode_multipart_formdata

BIN = Path(sys.executable).parent
PATIENCE_SECONDS = 90


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(*names):
    for name in names:
        if found := shutil.which(name) or max(glob.glob(f"/usr/lib/postgresql/*/bin/{name}"), default=None):  # noqa: PTH207
            return found
    pytest.skip(f"{names[0]} is not installed")


def environment(folder, **settings):
    inherited = {
        name: value for name, value in os.environ.items() if not name.startswith(("DJANGO_", "PYTEST_"))
    }
    return inherited | {
        "CMMS_DATA_DIR": str(folder),
        "DATABASE_URL": "",
        "CMMS_BACKUP_KEEP": "0",
        "CMMS_BACKUP_DIR": "",
        **settings,
    }


def cmms(*arguments, env, bin_folder=BIN, cwd=None):
    command = [bin_folder / "cmms", *map(str, arguments)]
    return subprocess.run(command, env=env, cwd=cwd, capture_output=True, encoding="utf-8", timeout=300)


@contextlib.contextmanager
def running(command, **options):
    """Gives a function that reads what the process has printed, and fails if it has died."""
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(
            command, stdout=log, stderr=log, stdin=subprocess.DEVNULL, start_new_session=True, **options
        )

        def output():
            text = Path(log.name).read_text(encoding="utf-8")
            assert process.poll() is None, text
            return text

        output.pid = process.pid
        # To it and to its children.
        output.signal = lambda number: os.killpg(process.pid, number)
        try:
            yield output
        finally:
            with contextlib.suppress(ProcessLookupError):
                output.signal(signal.SIGKILL)
            process.wait()


@contextlib.contextmanager
def serving(*options, env, bin_folder=BIN, cwd=None, port=0):
    with running([bin_folder / "cmms", "serve", "--port", str(port), *options], env=env, cwd=cwd) as output:
        wait_for(lambda: "Ctrl-C" in output())
        yield re.search(r"is at (\S+)/", output())[1], output


@contextlib.contextmanager
def postgresql(durable=False):
    tools, port = Path(program("initdb")).resolve().parent, free_port()
    # It refuses to run as root.
    user = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}
    with tempfile.TemporaryDirectory(prefix="fanal-postgresql-") as folder:
        if user:
            shutil.chown(folder, "nobody")
        initdb = [
            tools / "initdb",
            "-D",
            folder,
            "-U",
            "fanal",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        ]
        subprocess.run(initdb, check=True, capture_output=True, **user)
        control = [tools / "pg_ctl", "-D", folder, "-w", "-l", f"{folder}/log"]
        options = f"-p {port} -h 127.0.0.1 -k {folder} {'' if durable else '-F'}"

        def start():
            subprocess.run([*control, "-o", options, "start"], check=True, stdout=subprocess.DEVNULL, **user)

        def crash():
            subprocess.run([*control, "-m", "immediate", "stop"], check=True, capture_output=True, **user)

        start()
        try:
            yield SimpleNamespace(url=f"postgres://fanal@127.0.0.1:{port}/postgres", start=start, crash=crash)
        finally:
            crash()


@contextlib.contextmanager
def redis(port):
    with running(
        [program("redis-server"), "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
    ) as output:
        wait_for(lambda: "Ready to accept" in output())
        yield output


def fetch(url, token=None, body=None, method=None, file=None):
    """The status, and the answer as JSON where it is that."""
    headers = {"Content-Type": "application/json"} | ({"Authorization": f"Token {token}"} if token else {})
    content = None if body is None else json.dumps(body).encode()
    if file:
        content, headers["Content-Type"] = encode_multipart_formdata({**body, "file": ("file.csv", file)})
    request = urllib.request.Request(url, content, headers, method=method)
    try:
        response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=PATIENCE_SECONDS
        )
    except urllib.error.HTTPError as error:
        response = error
    with response:
        content = response.read()
        return response.status, json.loads(content) if "json" in response.headers.get(
            "Content-Type", ""
        ) else content


class Mailbox:
    def __init__(self):
        self.messages, self.recipients, self.refusing, self.stalling = [], [], False, False
        self.turned_away = 0

    async def handle_DATA(self, _server, _session, envelope):
        if self.refusing or self.stalling:
            self.turned_away += 1
            while self.stalling:
                await asyncio.sleep(0.05)
            return "451 Try again later"
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self.recipients += envelope.rcpt_tos
        return "250 OK"


@contextlib.contextmanager
def smtp_server():
    mailbox = Mailbox()
    server = Controller(
        mailbox, hostname="127.0.0.1", port=free_port(), server_hostname="localhost", ready_timeout=30
    )
    server.start()
    mailbox.url = f"smtp://127.0.0.1:{server.port}"
    try:
        yield mailbox
    finally:
        server.stop()
