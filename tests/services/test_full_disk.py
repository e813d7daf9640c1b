"""The disk fills under a real server.

Where the system lets the user mount one, the data and temporary folders are on a small tmpfs. For any user, a
limit on the size of the server's files makes the kernel refuse its writes as well.
"""

import contextlib
import re
import resource
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.compose import Api
from tests.processes import BIN, fetch, running, serving, wait_for

IN_OWN_MOUNTS = ["unshare", "--user", "--map-root-user", "--mount"]
ON_TMPFS = 'mount -t tmpfs -o size=64m tmpfs "$TMPDIR" && cp -r "$0"/. "$TMPDIR" && exec "$@"'


class SizeLimit:
    def __init__(self, env, tmp_path):
        self.folder = Path(env["CMMS_DATA_DIR"])
        self.server = serving(env=env)

    def leave(self, pid, size):
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def make_room(self, pid):
        self.leave(pid, resource.RLIM_INFINITY)


class Tmpfs:
    def __init__(self, env, tmp_path):
        self.server = self._serving(env, tmp_path)

    @contextlib.contextmanager
    def _serving(self, env, mount):
        command = [
            *IN_OWN_MOUNTS,
            "sh",
            "-c",
            ON_TMPFS,
            env["CMMS_DATA_DIR"],
            BIN / "cmms",
            "serve",
            "--port",
            "0",
        ]
        with running(command, env=env | {"TMPDIR": str(mount), "CMMS_DATA_DIR": str(mount)}) as output:
            wait_for(lambda: "Ctrl-C" in output())
            self.folder = Path(f"/proc/{output.pid}/root{mount}")
            yield re.search(r"is at (\S+)/", output())[1], output

    def leave(self, pid, size):
        (self.folder / "filler").write_bytes(bytes(shutil.disk_usage(self.folder).free - size))

    def make_room(self, pid):
        (self.folder / "filler").unlink(missing_ok=True)


def can_mount():
    trial = [*IN_OWN_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", "/mnt"]
    return bool(shutil.which("unshare")) and subprocess.run(trial, capture_output=True).returncode == 0


@pytest.fixture(scope="module", params=[SizeLimit, Tmpfs] if can_mount() else [SizeLimit])
def served_disk(request, new_installation, tmp_path_factory):
    env, token = new_installation(CMMS_DISK_RESERVE_MB="0")
    disk = request.param(env, tmp_path_factory.mktemp("disk"))
    with disk.server as (url, output):
        disk.pid = output.pid
        disk.call = Api(url, token)
        disk.files = f"assets/{disk.call.made('assets', site=1, code='P', name='Pump')}/attachments/"
        # So that no job is writing while the room is measured.
        wait_for(
            lambda: all(job["is_running"] and not job["waiting"] for job in disk.call("jobs/")[1].values())
        )
        yield disk


@pytest.fixture
def disk(served_disk):
    yield served_disk
    served_disk.make_room(served_disk.pid)


def upload(disk, size):
    return disk.call(disk.files, {}, file="a" * size)


# The first fills the disk as it is stored, and the second while the web server still receives it.
@pytest.mark.parametrize("size", [400_000, 4_000_000])
def test_an_upload_that_fills_the_disk_is_told_so(disk, size):
    disk.leave(disk.pid, 300_000)
    status, answer = upload(disk, size)
    assert status == 507
    assert "disk is full" in answer["detail"]


def test_an_upload_that_fills_the_disk_leaves_no_partial_file(disk):
    disk.leave(disk.pid, 300_000)
    assert upload(disk, 400_001)[0] != 201
    assert list(disk.folder.glob("uploads/*/*.part")) == []


def test_a_write_to_a_full_disk_does_not_blame_the_database(disk):
    disk.leave(disk.pid, 0)
    # SQLite reuses its log until that has to grow.
    for number in range(300):
        status, answer = disk.call("assets/", {"site": 1, "code": f"F{number}", "name": "Fan"})
        if status != 201:
            break
    assert status == 507, answer


def test_a_full_disk_fails_the_health_check(disk):
    disk.leave(disk.pid, 0)
    assert fetch(f"{disk.call.url}/healthz") == (503, {"status": "disk full"})


def test_uploads_work_again_once_there_is_room(disk):
    disk.leave(disk.pid, 0)
    assert upload(disk, 400_002)[0] != 201
    disk.make_room(disk.pid)
    assert upload(disk, 400_002)[0] == 201


@pytest.fixture(scope="module")
def nearly_full(new_installation):
    """No real disk has this much room."""
    env, token = new_installation(CMMS_DISK_RESERVE_MB="1000000000")
    with serving(env=env) as (url, output):
        yield Api(url, token), output


def test_the_health_check_warns_of_a_disk_that_is_nearly_full(nearly_full):
    call, _output = nearly_full
    assert fetch(f"{call.url}/healthz") == (200, {"status": "ok", "warning": "disk nearly full"})


def test_the_log_warns_of_a_disk_that_is_nearly_full(nearly_full):
    _call, output = nearly_full
    assert wait_for(lambda: re.search(r"disk has \d+ MB left", output()))


def test_the_last_room_is_kept_for_the_database(nearly_full):
    call, _output = nearly_full
    asset = call.made("assets", site=1, code="P", name="Pump")
    assert call(f"assets/{asset}/attachments/", {}, file="notes")[0] == 507
