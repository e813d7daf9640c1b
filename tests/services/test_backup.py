"""`cmms backup` and `cmms restore`, as real processes, on both databases."""

import json
import sqlite3
import threading
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.compose import service
from tests.processes import cmms, environment, fetch, free_port, postgresql, redis, serving, wait_for


def contents(path):
    """Rows as values, since PostgreSQL gives the keys of JSON back in its own order."""
    with zipfile.ZipFile(path) as archive:
        found = {name: archive.read(name) for name in archive.namelist()}
    tables = json.loads(found.pop("manifest.json"))["tables"]
    return tables, {
        name: sorted(json.dumps(json.loads(line), sort_keys=True) for line in content.splitlines())
        if name.startswith("tables/")
        else content
        for name, content in found.items()
    }


def succeeds(*arguments, env):
    done = cmms(*arguments, env=env)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.fixture(scope="module")
def saved(new_demo, tmp_path_factory):
    """The demo, backed up while failures are being filed. Gives the archive, its installation and a token."""
    env, archive = new_demo(), tmp_path_factory.mktemp("backup") / "demo.zip"
    token, statuses, ended = succeeds("token", "admin", env=env).strip(), [], threading.Event()
    with serving("--demo", env=env) as (url, _output):

        def file_failures():
            while not ended.wait(0.1):
                body = {
                    "asset": 2,
                    "failed_at": "2024-01-01T08:00",
                    "restored_at": "2024-01-01T09:00",
                    "description": "Meanwhile",
                }
                statuses.append(fetch(f"{url}/api/v1/failures/", token, body)[0])

        (writer := threading.Thread(target=file_failures)).start()
        try:
            succeeds("backup", archive, env=env)
        finally:
            ended.set()
            writer.join()
    assert set(statuses) == {201}
    return archive, env, token


def test_a_backup_taken_during_writes_is_of_one_moment(saved):
    members = contents(saved[0])[1]
    failures = [json.loads(row)[0] for row in members["tables/failures.failure.jsonl"] if "Meanwhile" in row]
    entries = [
        row for row in members["tables/audit.entry.jsonl"] if "Meanwhile" in row and "failures.failure" in row
    ]
    assert len(failures) == len(entries) > 0
    assert saved[0].stat().st_mode & 0o077 == 0


def test_sqlite_goes_to_postgresql_whole(saved, tmp_path):
    archive, _env, token = saved
    with postgresql() as database:
        server = environment(tmp_path / "server", DATABASE_URL=database.url)
        succeeds("restore", archive, env=server)
        succeeds("backup", tmp_path / "second.zip", env=server)
        with serving(env=server) as (address, _output):
            assert fetch(f"{address}/api/v1/assets/", token, {"site": 1, "code": "N", "name": "N"})[0] == 201
    assert any(name.startswith("uploads/") for name in contents(archive)[1])
    assert contents(tmp_path / "second.zip") == contents(archive)


def altered(archive, target, name, change):
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(target, "w") as copy:
        for member in source.namelist():
            copy.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return target


def test_a_restore_that_is_refused_changes_nothing(saved, tmp_path):
    archive, env, _token = saved
    whole = archive.read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[:-500])
    (tmp_path / "flipped.zip").write_bytes(
        whole[:20_000] + bytes(b ^ 1 for b in whole[20_000:20_200]) + whole[20_200:]
    )
    later = altered(
        archive,
        tmp_path / "later.zip",
        "manifest.json",
        lambda text: text.replace(b"0001_initial", b"0999_later", 1),
    )
    short = altered(
        archive, tmp_path / "short.zip", "tables/workorders.plan.jsonl", lambda text: text.split(b"\n", 1)[1]
    )

    def dump():
        with closing(sqlite3.connect(Path(env["CMMS_DATA_DIR"], "fanal.sqlite3"))) as database:
            return list(database.iterdump())

    before = dump()
    for arguments, cause in (
        ([archive], "holds data"),
        ([tmp_path / "cut.zip", "--overwrite"], "cut short"),
        ([tmp_path / "flipped.zip", "--overwrite"], "damaged"),
        ([later, "--overwrite"], "later version"),
        ([short, "--overwrite"], "has been altered"),
    ):
        refusal = cmms("restore", *arguments, env=env)
        assert (refusal.returncode, cause in refusal.stderr) == (2, True), refusal.stderr
    assert dump() == before
    assert "no folder" in cmms("backup", tmp_path / "unmounted", env=env).stderr


def test_an_older_database_is_copied_before_an_upgrade_and_its_archive_replaces_a_newer_one(
    new_demo, tmp_path
):
    env = new_demo()
    succeeds("migrate", "jobs", "0001", env=env)
    succeeds("backup", tmp_path / "older.zip", env=env)
    with serving("--demo", env=env) as (_url, output):
        (copy,) = Path(env["CMMS_DATA_DIR"]).glob("fanal.before-*.sqlite3")
        assert copy.name in output()
        refusal = cmms("restore", tmp_path / "older.zip", "--overwrite", env=env)
        assert (refusal.returncode, "Stop its server" in refusal.stderr) == (2, True)
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT count(*) FROM django_migrations WHERE app = 'jobs'").fetchone() == (
            1,
        )
    kept = succeeds("restore", tmp_path / "older.zip", "--overwrite", env=env).split()[-1]
    assert set(copy.parent.glob("fanal.before-*.sqlite3")) == {copy, Path(kept)}
    succeeds("migrate", "--check", env=env)


def test_a_restore_is_refused_while_a_worker_runs(saved, tmp_path):
    port = free_port()
    env = environment(tmp_path, REDIS_URL=f"redis://127.0.0.1:{port}")
    with redis(port), service("worker", env) as output:
        wait_for(lambda: "celery@" in output())
        assert "Stop its server and workers" in cmms("restore", saved[0], env=env).stderr
