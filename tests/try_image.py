"""Builds the Dockerfile and runs its command and the compose file's health checks: `make image`.

It needs root, buildah, debootstrap, iproute2, PostgreSQL and Redis, but no Docker engine and no image registry.
A Debian 12 with its own Python 3.11 stands in for the Python image. Give the folder of one to save making it.
"""

import contextlib
import json
import re
import shlex
import shutil
import ssl
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.compose import FILE, SERVICES
from tests.processes import fetch, free_port, is_listening, postgresql, redis, running, wait_for

ROOT = FILE.parent
IMAGE = "localhost/fanal"
PORT = 8000
HOST = "container"
BUNDLE = "/etc/ssl/certs/ca-certificates.crt"
STUDY = """
from importlib.resources import files
from cmms.cli import main
history = files("cmms") / "demo/data/transformer-history.csv"
main(["study", str(history), "--lang", "fr", "--pdf", "etude.pdf"])
assert open("etude.pdf", "rb").read(5) == b"%PDF-"
"""


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


def buildah(folder):
    """With a store of its own, which goes with the folder."""
    return ["buildah", "--root", f"{folder}/images", "--runroot", f"{folder}/run", "--storage-driver", "vfs"]


def build(folder, base):
    if not base.exists():
        run(
            "debootstrap",
            "--variant=minbase",
            "--include=python3,python3-pip,ca-certificates",
            "bookworm",
            base,
        )
    # As in the Python image, pip may install for the whole system.
    (base / "usr/lib/python3.11/EXTERNALLY-MANAGED").unlink(missing_ok=True)
    # The build reaches the package index as this machine does, whoever signs it.
    shutil.copy(ssl.get_default_verify_paths().cafile or BUNDLE, base / BUNDLE[1:])
    container = run(*buildah(folder), "from", "scratch")
    run(*buildah(folder), "add", container, base, "/")
    settings = [
        "PATH=/usr/local/bin:/usr/sbin:/usr/bin",
        "LANG=C.UTF-8",
        f"SSL_CERT_FILE={BUNDLE}",
        f"PIP_CERT={BUNDLE}",
    ]
    run(*buildah(folder), "config", *(f"--env={setting}" for setting in settings), container)
    name = re.match(r"FROM (\S+)", (ROOT / "Dockerfile").read_text())[1]
    run(*buildah(folder), "commit", "--rm", container, f"docker.io/library/{name}")
    run(*buildah(folder), "build", "--isolation", "chroot", "--pull-never", "--tag", IMAGE, ROOT)
    print("ok  The image is built.", flush=True)


class Container:
    def __init__(self, folder):
        self.buildah = buildah(folder)
        self.name = run(*self.buildah, "from", "--pull-never", IMAGE)
        self.config = json.loads(run(*self.buildah, "inspect", "--type", "image", IMAGE))["OCIv1"]["config"]
        self.settings = {}
        self.data = Path(folder, "data")

    def new_volume(self):
        """Docker gives a new volume the owner of the image's folder."""
        self.data = Path(tempfile.mkdtemp(dir=self.data.parent))
        owner = Path(run(*self.buildah, "mount", self.name), "data").stat()
        shutil.chown(self.data, owner.st_uid, owner.st_gid)

    def command(self, words):
        settings = [f"--env={name}={value}" for name, value in self.settings.items()]
        options = ["--isolation", "chroot", "--hostname", HOST, "--volume", f"{self.data}:/data", *settings]
        return [*self.buildah, "run", *options, self.name, "--", *words]

    def is_healthy(self, service):
        kind, *words = SERVICES[service]["healthcheck"]["test"]
        if kind == "CMD-SHELL":
            words = ["sh", "-c", words[0].replace("$$", "$")]
        return subprocess.run(self.command(words), capture_output=True).returncode == 0


def try_embedded(container):
    container.new_volume()
    assert not container.is_healthy("web")
    with running(container.command(container.config["Cmd"])) as output:
        wait_for(lambda: "Ctrl-C" in output())
        assert fetch(f"http://127.0.0.1:{PORT}/sign-in/")[0] == 200
        assert container.is_healthy("web")
    wait_for(lambda: not is_listening(PORT))
    run(*container.command(["python", "-c", STUDY]))
    print("ok  Its own command serves, and it writes a French PDF.", flush=True)


def compose_settings():
    """With the defaults that Docker Compose would fill in."""
    defaults = {}
    for name, value in SERVICES["web"]["environment"].items():
        if default := re.fullmatch(r"\$\{\w+:-(.*)\}", str(value)):
            defaults[name] = default[1]
    return defaults


def try_services(container):
    container.new_volume()
    port = free_port()
    with postgresql() as database, redis(port):
        servers = {"DATABASE_URL": database.url, "REDIS_URL": f"redis://127.0.0.1:{port}/0"}
        container.settings = compose_settings() | servers | {"HOSTNAME": HOST}
        run(*container.command(shlex.split(SERVICES["migrate"]["command"])))
        run(*container.command(["cmms", "backup", "/backups"]))
        # One at a time, since the two workers would have the same name.
        for service in ("web", "worker", "long-worker", "beat"):
            assert not container.is_healthy(service), f"The check of {service} passes while it is stopped."
            with running(container.command(shlex.split(SERVICES[service]["command"]))) as output:
                wait_for(
                    lambda service=service, output=output: (
                        output() is not None and container.is_healthy(service)
                    )
                )
            print(f"ok  {service}: unhealthy while stopped, and healthy once started.", flush=True)


def main(arguments):
    if arguments[:1] == ["--built-in"]:
        run("ip", "link", "set", "lo", "up")
        container = Container(arguments[1])
        try_embedded(container)
        try_services(container)
        return 0
    with tempfile.TemporaryDirectory(prefix="fanal-image-") as folder:
        build(folder, Path(arguments[0] if arguments else f"{folder}/base"))
        # The commands listen on every interface, so they get a network with nothing but loopback.
        apart = ["unshare", "--net", "--pid", "--fork", "--mount-proc"]
        return subprocess.run(
            [*apart, sys.executable, "-m", "tests.try_image", "--built-in", folder]
        ).returncode


if __name__ == "__main__":
    with contextlib.chdir(ROOT):
        sys.exit(main(sys.argv[1:]))
