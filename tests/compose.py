"""Server mode, from the very commands of docker-compose.yml, on a real PostgreSQL and a real Redis."""

import contextlib
import shlex
from pathlib import Path

import yaml

from tests.processes import BIN, fetch, free_port, is_listening, running, wait_for

FILE = Path(__file__).parent.parent / "docker-compose.yml"
SERVICES = yaml.safe_load(FILE.read_text())["services"]


def command_of(service, port=None):
    text = SERVICES[service]["command"].replace("0.0.0.0:8000", f"127.0.0.1:{port}").replace("/tmp/", "")
    name, *arguments = shlex.split(text)
    return [BIN / name, *arguments]


@contextlib.contextmanager
def service(name, env, *options, port=None):
    folder, command = Path(env["CMMS_DATA_DIR"]), [*command_of(name, port), *options]
    if name == "beat":
        # The real schedule, with its minute shortened.
        (folder / "hurried.py").write_text(
            "from cmms.celery import app\nfor entry in app.conf.beat_schedule.values(): entry['schedule'] = 2\n"
        )
        command = ["hurried" if word == "cmms.celery" else word for word in command]
    with running(command, env=env | {"HOME": str(folder)}, cwd=folder) as output:
        yield output


@contextlib.contextmanager
def web(env, *options):
    port = free_port()
    with service("web", env, *options, port=port) as output:
        wait_for(lambda: output() and is_listening(port))
        yield f"http://127.0.0.1:{port}"


class Api:
    def __init__(self, url, token):
        self.url, self.token = url, token

    def __call__(self, route, body=None, method=None, **options):
        return fetch(f"{self.url}/api/v1/{route}", self.token, body, method, **options)

    def made(self, route, **body):
        status, record = self(f"{route}/", body)
        assert status == 201, record
        return record["id"]

    def found(self, route):
        status, page = self(f"{route}{'&' if '?' in route else '?'}page_size=1000")
        assert status == 200, page
        return page["results"]
