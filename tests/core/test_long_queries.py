"""Queries that name more records than SQLite takes in one expression, or as parameters."""

from datetime import date, timedelta
from uuid import uuid4

import pytest
import time_machine

from assets.models import Asset
from core.access.models import Site
from core.imports.models import Import
from core.imports.undoing import undo_import
from failures.models import Failure
from tests.databases import parameter_limit
from tests.support import fail, load, paris
from workorders.filters import OrderFilters
from workorders.models import WorkOrder

pytestmark = pytest.mark.django_db

MANY = 2100


@pytest.fixture(autouse=True)
def _few_parameters(db):
    with parameter_limit(2000):
        yield


def add_assets(site, word, parents):
    return Asset.objects.bulk_create(
        Asset(site=site, code=f"{word}{n}", code_key=f"{word}{n}", name=word, parent=parent)
        for n, parent in enumerate(parents)
    )


@pytest.fixture
def pumps(site):
    return add_assets(site, "pump", [None] * MANY)


@pytest.fixture
def motors(site, pumps):
    return add_assets(site, "motor", pumps)


def test_a_prefetch_finds_every_parent_in_one_query(pumps, motors, django_assert_num_queries):
    with django_assert_num_queries(2):
        found = Asset.objects.filter(name="motor").order_by("pk").prefetch_related("parent")
        assert [motor.parent for motor in found] == pumps


def test_a_prefetch_takes_records_that_have_no_parent(pumps, motors):
    found = Asset.objects.order_by("pk").prefetch_related("parent")
    assert [asset.parent for asset in found] == [None] * MANY + pumps


def test_a_prefetch_finds_the_children_of_every_record(motors):
    found = Asset.objects.filter(name="pump").order_by("pk").prefetch_related("children")
    assert [list(pump.children.all()) for pump in found] == [[motor] for motor in motors]


def test_a_long_list_selects_only_what_it_names(pumps):
    assert set(Asset.objects.filter(pk__in=[pump.pk for pump in pumps[1:]])) == set(pumps[1:])


def test_a_none_in_a_long_list_does_not_hide_what_is_not_excluded(pumps):
    assert Asset.objects.exclude(pk__in=[None, *(pump.pk for pump in pumps[1:])]).get() == pumps[0]


@pytest.mark.parametrize("name", ["007", "Pompe à eau", "مضخة", "🔧", "a \"b\" \\ %s 'c'"])
def test_a_long_list_finds_a_text_as_it_is_written(pump, name):
    Asset.objects.update(name=name)
    assert Asset.objects.get(name__in=[name, *map(str, range(MANY))]) == pump


def test_a_long_list_does_not_read_a_text_as_a_number(pump):
    Asset.objects.update(name="007")
    assert not Asset.objects.filter(name__in=[str(n) for n in range(MANY)]).exists()


def test_a_long_list_finds_a_time(pump):
    failure = fail(pump, "2024-01-01 08:00")
    times = [failure.failed_at + timedelta(hours=n) for n in range(MANY)]
    assert Failure.objects.get(failed_at__in=times) == failure


def test_a_long_list_finds_a_uuid(pump):
    client_ids = [uuid4() for _each in range(MANY)]
    failure = fail(pump, "2024-01-01 08:00")
    Failure.objects.update(client_id=client_ids[-1])
    assert Failure.objects.get(client_id__in=client_ids) == failure


def test_an_import_finds_its_records_among_those_of_another_writer(site):
    assets = add_assets(site, "pump", [None] * 3 * MANY)
    # Runs of two ids, with another writer's record after each.
    runs = [[asset.pk, asset.pk + 1] for asset in assets[::3]]
    source = Import(created={"assets.asset": runs})
    assert set(source.made(Asset)) == set(assets) - set(assets[2::3])


def test_an_import_whose_ids_are_scattered_can_be_undone(site, pump):
    days = [date(2010, 1, 1) + timedelta(days=n) for n in range(MANY)]
    # An import sizes its batches for SQLite's usual limit.
    with parameter_limit(32_766):
        source = load(site, "failed_at\n" + "\n".join(map(str, days)), pump)
    source.created["failures.failure"] = [[pk, pk] for pk in Failure.objects.values_list("pk", flat=True)]
    source.save()
    undo_import(None, source)
    assert not Failure.objects.exists()


def test_each_of_many_sites_finds_late_work_by_its_own_date():
    zones = ["Europe/Paris", "America/Lima"] * 1050
    sites = Site.objects.bulk_create(
        Site(code=f"S{n}", name="Works", time_zone=zone) for n, zone in enumerate(zones)
    )
    WorkOrder.objects.bulk_create(
        WorkOrder(site=site, number=1, title="Check", status="planned", planned_start=date(2024, 1, 1))
        for site in sites
    )
    # It is still the 1st in Lima.
    with time_machine.travel(paris("2024-01-02 01:00")):
        late = OrderFilters({"status": "overdue"}, WorkOrder.objects.all()).qs
        assert {order.site_id for order in late} == {site.pk for site in sites[::2]}
