from types import SimpleNamespace

import pytest
from django.db import transaction

from assets.services.assets import create_asset
from tests.cast import cast_of, north_works, south_works
from tests.cmms.records import records_of


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    """Made once. Each test runs in a savepoint of its transaction."""
    with django_db_blocker.unblock(), transaction.atomic():
        site, other_site = north_works(), south_works()
        cast = cast_of(site, other_site)
        records = records_of(site, create_asset(None, site, code="P1", name="Feed pump"), cast)
        yield SimpleNamespace(other_site=other_site, cast=cast, records=records)
        transaction.set_rollback(True)


@pytest.fixture
def cast(world):
    return world.cast


@pytest.fixture
def records(world, monkeypatch):
    # What a PDF holds is tested elsewhere, and drawing dozens would take minutes.
    monkeypatch.setattr("core.pdf.render.render_to_string", lambda *_arguments: "")
    return world.records
