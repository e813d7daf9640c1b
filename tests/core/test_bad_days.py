"""What pages say of a full disk and of a long search, how addresses are read, and the pause of mail."""

import errno
import socket

import pytest
from django.contrib.sessions.exceptions import SessionInterrupted
from django.urls import reverse

from cmms.environment import mail_settings
from cmms.service_urls import with_escaped_password
from core.access.models import LinkMail, User
from core.access.services.links import mail_link, send_links
from core.middleware.outages import bad_request
from tests.support import words


@pytest.fixture
def chief(site):
    return User.objects.create(username="chief", is_superuser=True)


def test_the_administrator_is_warned_of_a_disk_that_is_nearly_full(chief, browse, settings):
    settings.DISK_WARNING_MB = 10**9
    assert "MB left" in words(browse(chief).get("/menu/"))


def test_a_disk_with_room_gives_no_warning(chief, browse, settings):
    settings.DISK_WARNING_MB = settings.DISK_RESERVE_MB = 0
    assert "MB left" not in words(browse(chief).get("/menu/"))


def test_a_technician_is_not_warned_of_the_disk(cast, browse, settings):
    settings.DISK_WARNING_MB = 10**9
    assert "MB left" not in words(browse(cast.technician).get("/menu/"))


def test_a_session_that_finds_the_disk_full_says_so(rf):
    interrupted = SessionInterrupted()
    interrupted.__context__ = OSError(errno.ENOSPC, "No space left on device")
    page = bad_request(rf.post("/sign-in/"), interrupted)
    assert page.status_code == 507
    assert "disk is full" in words(page)


@pytest.mark.parametrize(
    ("route", "name"), [("search", "search"), ("asset-list", "search"), ("asset-suggestions", "q")]
)
def test_a_page_refuses_a_search_that_is_too_long(site, cast, browse, route, name):
    page = browse(cast.admin).get(reverse(route, args=[site.pk]), {name: "a" * 60_000})
    assert page.status_code == 400
    assert "too long" in words(page)


@pytest.mark.parametrize(
    "url",
    [
        "postgres://fanal:a%23b@db/fanal?application_name=me@quay",
        "postgres:///fanal?user=me@quay",
        "postgres://fanal:secret@one:5432,two:5432/fanal",
        "postgres://fanal:secret@[::1]:5432/fanal",
        "sqlite:////home/me@quay/fanal.sqlite3",
    ],
)
def test_an_address_that_worked_is_left_as_it_is(url):
    assert with_escaped_password(url) == url


@pytest.mark.parametrize("password", ["a#b", "a/b", "12/b", "12#b", "a?b=c", "a@b/c", "[a]", "a:b/+ é", "/"])
def test_any_password_is_read_whole(password):
    found = mail_settings(f"smtp://fanal:{password}@mail.example.org:2525")
    assert (found["EMAIL_HOST_PASSWORD"], found["EMAIL_HOST"]) == (password, "mail.example.org")


def test_smtps_on_another_port_still_means_starttls():
    assert mail_settings("smtps://mail.example.org:587")["EMAIL_USE_TLS"]


def test_after_a_timeout_the_mail_server_is_left_alone(db, settings, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.EMAIL_URL = f"smtp://127.0.0.1:{silent.getsockname()[1]}"
        for name, value in mail_settings(settings.EMAIL_URL).items():
            setattr(settings, name, value)
        settings.EMAIL_TIMEOUT = 0.1
        settings.DATA_DIR = tmp_path
        for name in ("ann", "bob", "cy"):
            mail_link(User.objects.create(username=name, email=f"{name}@example.org"))
        send_links()
        send_links()
    assert sorted(LinkMail.objects.values_list("attempts", flat=True)) == [0, 0, 1]
