from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
import time_machine
from django.core.exceptions import ImproperlyConfigured

from cmms.environment import whole_number
from core.access.models import User
from core.audit.models import Entry
from core.backup import tasks
from core.backup.models import Backup
from core.backup.nightly import plan_backups
from core.notifications.models import Notification
from tests.support import words

pytestmark = pytest.mark.django_db(transaction=True)
# The site is in Paris, where this is 13:00.
NOON = datetime(2024, 1, 8, 12, tzinfo=UTC)


@pytest.fixture(autouse=True)
def folder(site, settings, tmp_path):
    settings.BACKUP_DIR = tmp_path
    settings.BACKUP_KEEP = 2
    return tmp_path


@pytest.fixture
def chief(db):
    return User.objects.create(username="chief", is_superuser=True)


def later(**duration):
    return time_machine.travel(NOON + timedelta(**duration), tick=False)


def run_jobs(**duration):
    with later(**duration):
        plan_backups()
        tasks.make_backups()


def days_in(folder):
    return sorted(file.name.split("-")[2] for file in folder.glob("fanal-auto-*"))


def test_one_backup_is_made_each_night_in_the_sites_zone(folder):
    for hours in (0, 12.9):
        run_jobs(hours=hours)
    assert days_in(folder) == ["20240108"]
    for hours in (13, 14):
        run_jobs(hours=hours)
    assert days_in(folder) == ["20240108", "20240109"]


def test_only_its_own_oldest_archives_are_deleted(folder):
    (folder / "fanal-20200101-020000.zip").touch()
    for days in (0, 1, 400):
        run_jobs(days=days)
    assert days_in(folder) == ["20240109", "20250211"]
    assert (folder / "fanal-20200101-020000.zip").exists()


def test_backups_go_on_after_a_clock_that_was_ahead(folder):
    run_jobs(days=365)
    run_jobs(days=1)
    assert "20240109" in days_in(folder)


def test_an_archive_that_cannot_be_read_back_replaces_nothing(folder, settings, monkeypatch):
    settings.BACKUP_KEEP = 1
    run_jobs(days=0)
    save = tasks.save_backup

    def save_on_a_failing_disk(path):
        save(path)
        content = path.read_bytes()
        path.write_bytes(content[:2000] + bytes(500) + content[2500:])

    monkeypatch.setattr(tasks, "save_backup", save_on_a_failing_disk)
    run_jobs(days=1)
    assert days_in(folder) == ["20240108"]
    assert Backup.objects.first().problem == "unreadable"


def test_a_backup_does_not_fill_the_disk(folder, settings, monkeypatch):
    monkeypatch.setattr(tasks.shutil, "disk_usage", lambda _folder: SimpleNamespace(free=1_000_000))
    settings.DATA_DIR = folder
    run_jobs(days=0)
    assert Backup.objects.get().problem == "no_room"


def test_what_a_killed_worker_left_is_cleared(folder):
    (folder / ".fanal-auto-20240101-020000-1.zip.unchecked.abc").touch()
    run_jobs(days=0)
    assert len(list(folder.iterdir())) == 1


def test_the_administrator_is_told_once_while_the_disk_is_away(folder, settings, chief, browse):
    run_jobs(days=0)
    settings.BACKUP_DIR = folder / "unmounted"
    for hours in (24, 49, 51):
        run_jobs(hours=hours)
    assert [str(each) for each in Notification.objects.all()] == ["There is no recent backup of Fanal."]
    with later(hours=51):
        assert "no recent backup" in words(browse(chief).get("/sites/"))
        assert "The folder does not exist" in words(browse(chief).get("/backups/"))


def test_the_administrator_is_told_when_no_worker_makes_them(chief):
    for days in (0, 3):
        with later(days=days):
            plan_backups()
    assert Notification.objects.get().user == chief


def test_a_server_that_was_off_catches_up_without_alarm(chief):
    run_jobs(days=0)
    run_jobs(days=5)
    assert not Notification.objects.exists()


def test_the_page_and_the_api_give_the_age(chief, browse, api):
    assert api(chief).get("/api/v1/backups/").json()["age_hours"] is None
    run_jobs(days=0)
    with later(hours=5):
        assert api(chief).get("/api/v1/backups/").json()["age_hours"] == 5
        assert "Age of the last good backup 5" in words(browse(chief).get("/backups/"))


def test_asking_twice_makes_one_backup(chief, browse, api):
    browse(chief).post("/backups/")
    assert api(chief).post("/api/v1/backups/").status_code == 202
    tasks.make_backups()
    assert Backup.objects.get().state == "good"
    assert Entry.objects.filter(action="backup.asked").get().actor == chief


@pytest.mark.parametrize("method", ["get", "post"])
def test_a_sites_administrator_is_refused(cast, browse, api, method):
    assert getattr(browse(cast.admin), method)("/backups/").status_code == 403
    assert getattr(api(cast.admin), method)("/api/v1/backups/").status_code == 403


@pytest.mark.parametrize("text", ["24", "-1", "2:00"])
def test_a_wrong_hour_is_explained(monkeypatch, text):
    monkeypatch.setenv("CMMS_BACKUP_HOUR", text)
    with pytest.raises(ImproperlyConfigured, match="from 0 to 23"):
        whole_number("CMMS_BACKUP_HOUR", default=2, most=23)
