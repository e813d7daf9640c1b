import os
from types import SimpleNamespace

import pytest
from django.test import Client
from django.utils import timezone, translation
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from assets.services.assets import create_asset
from cmms.environment import mail_settings
from core.access.models import User
from core.access.roles import Role
from core.access.services.people import add_person
from core.access.services.sites import create_site
from core.access.services.tokens import create_token
from core.pdf.render import PdfUnavailable, load_weasyprint
from tests.processes import smtp_server

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis_settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI. {report.longrepr[2]}"
    return report


def pytest_collection_modifyitems(items):
    """The longest files first, so that neither worker ends alone."""
    items.sort(
        key=lambda item: (
            item.path.name != "test_server_mode.py",
            item.path.parent.name not in ("browser", "services"),
        )
    )


@pytest.fixture(autouse=True)
def _english_and_utc():
    with translation.override("en"), timezone.override("UTC"):
        yield


@pytest.fixture
def pango():
    try:
        load_weasyprint()
    except PdfUnavailable as missing:
        pytest.skip(str(missing))


@pytest.fixture
def smtp(settings):
    with smtp_server() as mailbox:
        for name, value in {"EMAIL_URL": mailbox.url, **mail_settings(mailbox.url)}.items():
            setattr(settings, name, value)
        yield mailbox


@pytest.fixture
def site(db):
    """In a zone whose clocks change."""
    return create_site(None, code="NORD", name="North works", time_zone="Europe/Paris", currency="EUR")


@pytest.fixture
def other_site(db):
    return create_site(None, code="SUD", name="South works", time_zone="Africa/Dakar", currency="XOF")


@pytest.fixture
def cast(site, other_site):
    """One person a role, and an administrator of the other site."""
    people = {role.value: add_person(None, site, [role], username=role.value) for role in Role}
    people["outsider"] = add_person(None, other_site, [Role.ADMIN], username="outsider")
    return SimpleNamespace(**{name: User.objects.get(pk=user.pk) for name, user in people.items()})


@pytest.fixture
def pump(site):
    return create_asset(None, site, code="P1", name="Feed pump")


@pytest.fixture
def browse():
    def as_person(user):
        client = Client()
        client.force_login(user)
        return client

    return as_person


@pytest.fixture
def api():
    def as_person(user):
        return APIClient(headers={"Authorization": f"Token {create_token(None, user, 'tests')}"})

    return as_person
