"""A wrong clock, a damaged file, namesakes and nightly backups, with real processes."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from shutil import copytree

import psycopg
import pytest

from tests.compose import Api, service
from tests.processes import cmms, environment, postgresql, serving, wait_for

SMALL_SITE = """
from assets.services.assets import create_asset
from core.access.services import people, sites, tokens
from workorders.services.plans import create_plan
site = sites.create_site(None, code="S", name="Site")
chief = people.add_person(None, site, ["admin"], username="chief", is_superuser=True)
pump = create_asset(None, site, code="P", name="Pump")
create_plan(None, site, asset=pump, title="Grease", every=1, unit="week", first_due=site.now().date(), lead_days=0)
print(tokens.create_token(None, chief, "tests"))
"""
SHIFTED = """
import sys, time, time_machine
from cmms.cli import main
with time_machine.travel(time.time() + int(sys.argv[1]) * 86400):
    sys.exit(main(sys.argv[2:]))
"""
RUN_JOBS = """
from django.conf import settings
from core.jobs.running import run
from workorders.models import WorkOrder
for job in settings.CMMS_JOBS:
    run(job.name)
print(WorkOrder.objects.count())
"""
# As the released version stored them.
NAMESAKES = """
from django.contrib.auth.hashers import make_password
from django.db import connection
from django.db.migrations.loader import MigrationLoader
loader = MigrationLoader(connection)
User = loader.project_state(list(loader.applied_migrations)).apps.get_model("access", "User")
for name in ("élodie", "Élodie", "émile"):
    User.objects.create(username=name, password=make_password(f"word of {name}"))
"""
SIGN_IN = """
import json
from django.contrib.auth.backends import ModelBackend
tries = [("élodie", "élodie"), ("Élodie", "Élodie"), ("Émile", "émile"), ("élodie", "Élodie")]
users = [ModelBackend().authenticate(None, username=name, password=f"word of {owner}") for name, owner in tries]
print(json.dumps([user and user.username for user in users]))
"""


def succeeds(*arguments, env):
    done = cmms(*arguments, env=env)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def shifted(days, *arguments, env):
    command = [sys.executable, "-c", SHIFTED, str(days), *arguments]
    return subprocess.run(command, env=env, capture_output=True, encoding="utf-8", timeout=300)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A data folder whose weekly plan has its first order, an archive of it, and a token."""
    folder = tmp_path_factory.mktemp("original")
    env = environment(folder / "data")
    succeeds("migrate", env=env)
    token = succeeds("shell", "-v0", "-c", SMALL_SITE + RUN_JOBS, env=env).split()[0]
    succeeds("backup", folder / "good.zip", env=env)
    return folder, token


@pytest.fixture
def env(original, tmp_path):
    return environment(copytree(original[0] / "data", tmp_path / "data"))


def test_one_run_a_year_ahead_makes_no_order_and_loses_none(env):
    ahead = shifted(365, "shell", "-v0", "-c", RUN_JOBS, env=env)
    assert ahead.stdout.strip() == "1"
    assert "confirm-clock" in ahead.stderr
    assert shifted(7, "shell", "-v0", "-c", RUN_JOBS, env=env).stdout.strip() == "2"


def test_a_server_that_was_really_off_goes_on_after_one_command(env):
    refusal = shifted(90, "recompute", env=env)
    assert (refusal.returncode, "confirm-clock" in refusal.stderr) == (2, True)
    assert "confirmed" in shifted(90, "confirm-clock", env=env).stdout
    assert shifted(90, "shell", "-v0", "-c", RUN_JOBS, env=env).stdout.strip() == "2"


DAMAGE = {
    "header": lambda content: b"not a database, at all" + content[22:],
    "cut short": lambda content: content[: len(content) // 2],
    "last pages": lambda content: content[:-200_000] + b"\xff" * 200_000,
}


def damage(env, kind):
    path = Path(env["CMMS_DATA_DIR"], "fanal.sqlite3")
    path.write_bytes(DAMAGE[kind](path.read_bytes()))
    return path, path.read_bytes()


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_restore_sets_a_damaged_file_aside(original, env, kind):
    path, content = damage(env, kind)
    told = succeeds("restore", original[0] / "good.zip", "--overwrite", env=env)
    (aside,) = path.parent.glob("fanal.damaged-*.sqlite3")
    assert (aside.name in told, aside.read_bytes() == content) == (True, True)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT title FROM workorders_plan").fetchall() == [("Grease",)]


def test_a_damaged_file_stays_in_place_if_the_archive_is_bad_too(original, env, tmp_path):
    path, content = damage(env, "header")
    (tmp_path / "cut.zip").write_bytes((original[0] / "good.zip").read_bytes()[:-500])
    assert "cut short" in cmms("restore", tmp_path / "cut.zip", "--overwrite", env=env).stderr
    assert path.read_bytes() == content
    assert list(path.parent.glob("fanal.damaged-*")) == []


def test_other_commands_say_how_to_replace_a_damaged_file(original, env, tmp_path):
    damage(env, "cut short")
    for arguments in (["restore", original[0] / "good.zip"], ["backup", tmp_path], ["migrate"]):
        refusal = cmms(*arguments, env=env)
        assert refusal.returncode == 2, refusal.stderr
        assert "damaged" in refusal.stderr
        assert "--overwrite" in refusal.stderr


def test_namesakes_of_an_earlier_version_sign_in_on_both_databases(env, tmp_path):
    succeeds("migrate", "access", "0003", env=env)
    succeeds("shell", "-v0", "-c", NAMESAKES, env=env)
    succeeds("backup", tmp_path / "namesakes.zip", env=env)
    succeeds("migrate", env=env)
    expected = ["élodie", "Élodie", "émile", None]
    assert json.loads(succeeds("shell", "-v0", "-c", SIGN_IN, env=env)) == expected
    with postgresql() as database:
        with psycopg.connect(database.url, autocommit=True) as connection:
            # With no locale, PostgreSQL would not lower accented letters either.
            connection.execute("CREATE DATABASE accents TEMPLATE template0 LC_CTYPE 'C.UTF-8'")
        server = environment(tmp_path / "server", DATABASE_URL=f"{database.url.rpartition('/')[0]}/accents")
        succeeds("restore", tmp_path / "namesakes.zip", env=server)
        assert json.loads(succeeds("shell", "-v0", "-c", SIGN_IN, env=server)) == expected


def first_backup(call):
    status = wait_for(lambda: (found := call("backups/")[1])["archives"] and found)
    assert (status["is_too_old"], status["last_error"]) == (False, "")
    return Path(status["folder"], status["archives"][0]["file"])


def test_cmms_serve_makes_a_backup_that_can_be_restored(original, env, tmp_path):
    with serving(env=env | {"CMMS_BACKUP_KEEP": "", "CMMS_BACKUP_DIR": str(tmp_path)}) as (url, _output):
        archive = first_backup(Api(url, original[1]))
    assert archive.parent == tmp_path
    assert "Restored" in succeeds("restore", archive, "--overwrite", env=env)


def test_the_compose_files_workers_make_a_backup(server, tmp_path):
    env = server.env | {"CMMS_BACKUP_KEEP": "7", "CMMS_BACKUP_DIR": str(tmp_path)}
    with service("worker", env), service("long-worker", env), service("beat", env):
        archive = first_backup(server.call)
    assert (tmp_path / archive.name).stat().st_mode & 0o077 == 0
