"""What was stored or scripted against an earlier version still works."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.formats.interfaces import offered, promised
from tests.processes import cmms, environment

FORMATS = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
# Django's own, which follow the models.
DERIVED = {"auth.permission", "contenttypes.contenttype"}
OPEN = """
import json, sys
from django.test import Client
from cmms.cli import main
from core.access.models import User
main(["backup", "now.zip"])
client = Client(SERVER_NAME="localhost")
client.force_login(User.objects.get(username="admin"))
pages = "assets/1/study assets/1/history failures/1 orders/1 plans/1 parts/1 attachments/1 imports/1 sites/1/audit"
assert {page: status for page in pages.split() if (status := client.get(f"/{page}/").status_code) != 200} == {}
print(client.get("/api/v1/studies/1/result/").content.decode(), file=sys.stderr)
"""


def test_no_route_key_or_option_is_withdrawn():
    now, before = offered(), promised()
    assert sorted(before - now) == []
    assert sorted(now - before) == [], "Run `python -m tests.formats.interfaces` to promise these too."


def tables_of(path):
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        return {name: archive.read(f"uploads/{name}") for name in manifest["uploads"]}, {
            label: [
                dict(zip(table["columns"], json.loads(line), strict=True))
                for line in archive.read(f"tables/{label}.jsonl").splitlines()
            ]
            for label, table in manifest["tables"].items()
            if label not in DERIVED
        }


@pytest.mark.lowest
@pytest.mark.parametrize("kept", ["data.zip", "backup.zip"])
@pytest.mark.parametrize("version", FORMATS, ids=lambda path: path.name)
def test_what_a_version_stored_opens_whole(version, kept, tmp_path):
    env = environment(tmp_path / "data")
    if kept == "data.zip":
        shutil.unpack_archive(version / kept, tmp_path / "data")
    assert cmms(*(["migrate"] if kept == "data.zip" else ["restore", version / kept]), env=env).stderr == ""
    opened = cmms("shell", "-c", OPEN, env=env, cwd=tmp_path)
    assert opened.returncode == 0, opened.stderr
    assert json.loads(opened.stderr)["weibull"]["beta"] == pytest.approx(2.55, abs=0.1)
    (files, tables), (files_now, tables_now) = (
        tables_of(version / "backup.zip"),
        tables_of(tmp_path / "now.zip"),
    )
    assert files == files_now != {}
    for label, rows in tables.items():
        for row in rows:
            assert any(row.items() <= other.items() for other in tables_now[label]), (label, row)


def test_the_jobs_of_an_upgraded_installation_wait_for_nobody(tmp_path):
    """However long it was stopped: with a limit of one day, the fixture is soon old enough."""
    env = environment(tmp_path / "data", CMMS_CLOCK_JUMP_DAYS="1")
    shutil.unpack_archive(Path(__file__).with_name("1") / "data.zip", tmp_path / "data")
    assert [cmms(command, env=env).returncode for command in ("migrate", "recompute")] == [0, 0]
