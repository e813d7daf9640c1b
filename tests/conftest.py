import fcntl
import gc
import os
import shutil

import pytest
from django.test import Client
from django.utils import timezone, translation
from hypothesis import settings as hypothesis_settings
from rest_framework.test import APIClient

from assets.services.assets import create_asset
from cmms.environment import mail_settings
from core.access.services.tokens import create_token
from core.pdf.render import PdfUnavailable, load_weasyprint
from tests.cast import cast_of, north_works, south_works
from tests.processes import environment, serving, smtp_server

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis_settings.load_profile("seeded")
# They need a browser or a server, start Fanal as a process, or walk every route.
SLOW = [
    "/browser/",
    "/services/",
    "/cmms/",
    "test_promises.py",
]
LONGEST = [
    "test_large_site",
    "/browser/",
    "/services/",
    "/cmms/",
    "/workorders/",
    "/analytics/",
    "/inventory/",
]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI. {report.longrepr[2]}"
    return report


# First, since `-m` reads these marks in the same hook.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames):
            item.add_marker("database")
        if any(part in item.nodeid for part in SLOW):
            item.add_marker("slow")
    # The longest files first, so that neither worker ends alone.
    items.sort(
        key=lambda item: next((n for n, part in enumerate(LONGEST) if part in item.nodeid), len(LONGEST))
    )


def pytest_collection_finish():
    """What is imported by now lives to the end, and every full collection would walk it again."""
    gc.freeze()


@pytest.fixture(scope="session")
def new_demo(tmp_path_factory, worker_id):
    """Gives the environment of a demo that is the caller's own. It is loaded once a run, and then copied."""
    shared = (
        tmp_path_factory.getbasetemp() if worker_id == "master" else tmp_path_factory.getbasetemp().parent
    )
    with (shared / "demo.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "demo").exists():
            with serving("--demo", env=environment(shared / "loading")):
                pass
            (shared / "loading").rename(shared / "demo")

    def copy(**settings):
        folder = shutil.copytree(shared / "demo", tmp_path_factory.mktemp("copy"), dirs_exist_ok=True)
        return environment(folder, CMMS_DEMO="true", **settings)

    return copy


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
    return north_works()


@pytest.fixture
def other_site(db):
    return south_works()


@pytest.fixture
def cast(site, other_site):
    return cast_of(site, other_site)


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
