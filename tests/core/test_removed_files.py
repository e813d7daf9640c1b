import os
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from assets.services.assets import create_asset
from core.attachments import store
from core.attachments.checking import CheckedFile
from core.attachments.models import Attachment
from core.attachments.services import attach, remove
from core.attachments.tasks import delete_removed_files

pytestmark = pytest.mark.django_db

PHOTO = CheckedFile("leak.jpg", "image/jpeg", b"the photo", b"its thumbnail")


@pytest.fixture(autouse=True)
def uploads(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path
    return tmp_path


@pytest.fixture
def removed(pump):
    (attachment,) = attach(None, pump, [PHOTO])
    remove(None, attachment, pump)
    return attachment


def run_after(days):
    with time_machine.travel(timezone.now() + timedelta(days=days)):
        delete_removed_files()


def test_a_removed_file_is_kept_for_thirty_days(removed):
    run_after(29)
    assert store.is_kept(removed.digest)


def test_a_removed_photo_is_then_deleted_with_its_thumbnail(removed, uploads):
    run_after(31)
    assert list(uploads.glob("*/*")) == []


def test_a_file_that_another_record_shows_is_kept(removed, site):
    attach(None, create_asset(None, site, code="P2", name="Spare pump"), [PHOTO])
    run_after(31)
    assert store.is_kept(removed.digest)


def test_a_file_removed_before_the_upgrade_gets_its_days_from_the_upgrade(removed):
    Attachment.objects.update(removed_at=timezone.now() - timedelta(days=400))
    run_after(1)
    assert store.is_kept(removed.digest)


def test_a_deleted_file_can_be_sent_again(removed, pump):
    run_after(31)
    attach(None, pump, [PHOTO])
    assert store.path_of(removed.digest).read_bytes() == PHOTO.content


def test_only_old_drafts_are_deleted(uploads):
    (uploads / "ab").mkdir()
    for name in ("old.part", "new.part"):
        (uploads / "ab" / name).touch()
    os.utime(uploads / "ab/old.part", (0, 0))
    delete_removed_files()
    assert [path.name for path in uploads.glob("*/*")] == ["new.part"]
