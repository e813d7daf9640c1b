"""A unit or a currency under existing figures."""

from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.urls import reverse

from assets.models import Characteristic, Family
from assets.services.assets import update_asset
from assets.services.families import save_characteristic
from assets.services.meters import create_meter, record_reading, update_meter
from core.access.services.sites import update_site
from core.audit.reading import story_of
from core.audit.trail import ACTIONS, record
from core.imports.undoing import undo_import
from core.repairs.registry import DAMAGE_CHECKS
from inventory.models import Part, Store
from inventory.services.movements import move_stock
from inventory.services.parts import save_part
from inventory.services.stores import save_store
from tests.support import load, plan_for, rejections, stored_study, submit, words
from tests.workorders.doing import started
from workorders.services.orders import create_order
from workorders.services.parts import use_part
from workorders.services.plans import create_plan

pytestmark = pytest.mark.django_db
IN_KILOGRAMS = "Code,Name,Unit\nOIL,Oil,kg"


@pytest.fixture
def odometer(pump):
    meter = create_meter(None, pump, name="Odometer", unit="km")
    record_reading(None, meter, value=Decimal(1000))
    return meter


@pytest.fixture
def oil(site):
    part = save_part(None, Part(site=site), code="OIL", name="Oil", unit="L")
    store = save_store(None, Store(site=site), name="Main")
    move_stock(None, part, store, "receipt", Decimal(10), unit_cost=Decimal(5))
    return part


@pytest.fixture
def flow(site, pump):
    family = Family.objects.filter(site=site).first()
    item = save_characteristic(None, Characteristic(family=family), name="Leak rate", unit="L/h")
    update_asset(None, pump, family=family, characteristics={item.code: "3"})
    return item


@pytest.fixture(params=["meter", "part", "characteristic", "site"])
def label(request, site, odometer, oil, flow):
    subject, field, new, page = {
        "meter": (odometer, "unit", "h", "meter-edit"),
        "part": (oil, "unit", "kg", "part-edit"),
        "characteristic": (flow, "unit", "L/s", "catalogue-characteristic"),
        "site": (site, "currency", "USD", "site-edit"),
    }[request.param]
    return SimpleNamespace(
        change={field: new},
        page=reverse(page, args=[subject.pk]),
        route=reverse(f"api-{request.param}-detail", args=[subject.pk]),
        is_changed=type(subject).objects.filter(pk=subject.pk, **{field: new}).exists,
    )


def test_the_api_refuses_to_relabel_figures(label, cast, api):
    answer = api(cast.admin).patch(label.route, label.change)
    assert answer.status_code == 400
    assert set(answer.json()) == {*label.change, "was_mistake"}
    assert not label.is_changed()


def test_the_api_corrects_a_label_that_was_a_mistake(label, cast, api):
    assert api(cast.admin).patch(label.route, label.change | {"was_mistake": True}).status_code == 200
    assert label.is_changed()


def test_a_page_asks_only_once_the_label_changes(label, cast, browse):
    client = browse(cast.admin)
    assert "was a mistake" not in words(client.get(label.page))
    assert b'name="was_mistake"' in submit(client, label.page, **label.change).content
    assert not label.is_changed()
    submit(client, label.page, **label.change, was_mistake="on")
    assert label.is_changed()


def test_a_label_with_no_figures_changes_unasked(site, pump):
    meter = create_meter(None, pump, name="Odometer", unit="km")
    part = save_part(None, Part(site=site), code="OIL", name="Oil", unit="L")
    assert update_meter(None, meter, unit="h").unit == "h"
    assert save_part(None, part, unit="kg").unit == "kg"
    assert update_site(None, site, currency="USD").currency == "USD"


def test_the_interval_of_a_plan_is_a_figure_in_its_meters_unit(site, pump, cast, api):
    meter = create_meter(None, pump, name="Odometer", unit="km")
    create_plan(None, site, asset=pump, title="Service", meter=meter, meter_every=Decimal(5000))
    assert api(cast.admin).patch(f"/api/v1/meters/{meter.pk}/", {"unit": "h"}).status_code == 400


def test_the_confirmation_is_in_the_audit_trail(odometer):
    update_meter(None, odometer, unit="h", was_mistake=True)
    assert "Existing figures were relabelled: Yes" in story_of(odometer)[0]["changes"]


def test_a_study_takes_the_corrected_unit_of_its_counter(pump, odometer):
    pump = update_asset(None, pump, time_base="meter", time_meter=odometer)
    assert stored_study(pump).unit == "km"
    update_meter(None, odometer, unit="cycles", was_mistake=True)
    pump.refresh_from_db()
    assert stored_study(pump).unit == "cycles"


def test_parts_used_take_the_corrected_unit(pump, oil):
    order = started(create_order(None, pump, title="Top up"))
    use_part(None, order, oil, Store.objects.get(), Decimal(2))
    save_part(None, oil, unit="kg", was_mistake=True)
    assert order.charges.get().unit == "kg"


def test_an_updating_import_rejects_a_row_that_relabels(site, oil):
    plan = plan_for(site, IN_KILOGRAMS, "parts", update=True)
    assert "would not be converted" in rejections(plan)[2]
    assert plan.changes_labels


def test_a_confirmed_import_relabels_until_it_is_undone(site, oil):
    source = load(site, IN_KILOGRAMS, kind="parts", update=True, was_mistake=True)
    assert Part.objects.get().unit == "kg"
    undo_import(None, source)
    assert Part.objects.get().unit == "L"


@pytest.mark.parametrize("code", ["meter-units", "characteristic-units", "site-currency"])
def test_a_label_that_the_release_changed_is_listed(site, odometer, oil, flow, code):
    check = DAMAGE_CHECKS[code]
    assert list(check.find(site)) == []
    record(None, ACTIONS["meter.changed"], odometer, {"unit": ("h", "km")})
    record(None, ACTIONS["meter.changed"], flow, {"unit": ("L/s", "L/h")})
    record(None, ACTIONS["site.changed"], site, {"currency": ("XOF", "EUR")})
    (damage,) = check.find(site)
    assert "no earlier figure was converted" in damage.message


def test_a_confirmed_change_is_not_listed(site, odometer):
    update_meter(None, odometer, unit="h", was_mistake=True)
    assert list(DAMAGE_CHECKS["meter-units"].find(site)) == []
