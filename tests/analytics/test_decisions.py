import random
from datetime import timedelta
from decimal import Decimal
from itertools import accumulate

import pytest
import time_machine
from django.utils import timezone
from pytest import approx

from analytics.decisions.review import review_plans
from analytics.models import FrozenStudy
from assets.services.assets import create_asset, update_asset
from core.access.services.sites import update_site
from core.audit.models import Entry
from failures.services.failures import record_failure, update_failure, void_failure
from inventory.models import Part, Store
from inventory.services.parts import save_part
from inventory.services.stores import save_store, set_reordering
from tests.support import FIELD, TRANSFORMER, fail, filler, load, paris, pdf_words, read, submit, words
from tests.workorders.doing import finish
from workorders.models import Plan
from workorders.services.charges import add_charge, remove_charge
from workorders.services.orders import create_order
from workorders.services.plans import create_plan
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(paris("2024-01-01 12:00"), tick=False) as clock:
        yield clock


@pytest.fixture
def supervisor(cast, browse):
    return browse(cast.supervisor)


@pytest.fixture
def concerns(site, cast, api):
    client = api(cast.supervisor)
    return lambda: {
        each["kind"]: each for each in client.get(f"/api/v1/sites/{site.pk}/dashboard/").json()["attention"]
    }


def renewing_plan(asset, days):
    return create_plan(
        None, asset.site, asset=asset, title="Overhaul", every=days, unit="day", renews=True,
        first_due=asset.site.now().date() + timedelta(30),
    )  # fmt: skip


def applying_page(asset):
    return f"/sites/{asset.site_id}/study/apply/?asset={asset.pk}"


def load_hours(asset, hours):
    moments = (paris("2021-01-01") + timedelta(hours=at) for at in hours)
    load(asset.site, "\n".join(["failed_at", *(f"{at:%Y-%m-%d %H:%M}" for at in moments)]), asset)


def test_applying_makes_one_plan_that_remembers_its_study(site, pump, supervisor, concerns):
    load(site, TRANSFORMER, pump)
    confirm = filler(supervisor, applying_page(pump))
    assert not Plan.objects.exists()
    confirm()
    confirm()
    plan = Plan.objects.get()
    assert (plan.every, plan.unit, plan.renews, plan.basis.interval) == (44, "day", True, 1056)
    assert plan.needs_stop
    assert plan.occurrences.get().order.due_on == site.now().date()
    assert "Its interval comes from a study" in words(supervisor.get(plan.get_absolute_url()))
    assert Entry.objects.filter(action="plan.advice_applied").exists()
    assert concerns() == {}


def test_undoing_an_import_names_the_plans_that_rest_on_it(site, pump, supervisor):
    used = load(site, TRANSFORMER, pump)
    other = load(site, "asset,failed_at\nFan,2023-01-01")
    submit(supervisor, applying_page(pump))
    caution = "“Preventive replacement” rests on a study of these failures"
    assert caution in words(supervisor.get(f"/imports/{used.pk}/undo/"))
    page = words(supervisor.get(f"/imports/{other.pk}/undo/"))
    assert ("will be removed" in page, caution in page) == (True, False)


def test_a_plan_that_is_too_long_is_shortened(site, pump, supervisor, concerns):
    load(site, TRANSFORMER, pump)
    plan = renewing_plan(pump, 71)
    concern = concerns()["plan_too_long"]
    assert "48%" in concern["evidence"]
    submit(supervisor, concern["url"])
    assert (list(Plan.objects.values_list("pk", "every")), concerns()) == ([(plan.pk, 44)], {})


def test_a_plan_that_replaces_what_does_not_wear_is_paused(pump, supervisor, concerns):
    lives = [event.uptime for event in read(FIELD / "roller-table-uptimes.csv").events]
    random.Random(1).shuffle(lives)
    load_hours(pump, accumulate(lives, initial=0))
    renewing_plan(pump, 27)
    submit(supervisor, concerns()["plan_needless"]["url"])
    assert (Plan.objects.get().is_active, concerns()) == (False, {})


def test_nobody_confirms_an_interval_that_they_did_not_see(site, pump, supervisor):
    source = load(site, TRANSFORMER, pump)
    confirm = filler(supervisor, f"/sites/{site.pk}/study/apply/?asset={pump.pk}")
    void_failure(None, source.failures.get(source_row=3), "Twice")
    assert "The records have changed" in words(confirm())
    assert not Plan.objects.exists()


def test_later_failures_contradict_the_study(site, pump, cast, api, concerns, clock):
    load(site, TRANSFORMER, pump)
    update_site(None, site, recording_since=timezone.now())
    assert (
        api(cast.supervisor).post(f"/api/v1/sites/{site.pk}/study/apply/?asset={pump.pk}").status_code == 201
    )
    assert (review_plans(), concerns()) == (0, {})
    for _failure in range(4):
        clock.shift(timedelta(days=9))
        at = timezone.now()
        record_failure(None, pump, failed_at=at - timedelta(hours=1), restored_at=at, description="Trip")
    assert review_plans() == 0
    assert "Failures since it was applied: 3" in concerns()["plan_contradicted"]["evidence"]


def test_an_asset_that_gets_worse_is_told_when_to_retire(pump, supervisor, concerns):
    load_hours(pump, [5000 * n**0.4 for n in range(25)])
    pump.failures.update(cost=100)
    update_asset(None, pump, price_new=Decimal(20_000))
    assert "Keep repairing for" in words(supervisor.get(concerns()["worsening"]["url"]))
    update_asset(None, pump, price_new=Decimal(500))
    assert "Retire it now" in words(supervisor.get(concerns()["worsening"]["url"]))


def test_a_safety_part_that_has_run_out_needs_attention(site, concerns):
    part = save_part(None, Part(site=site), code="L", name="Lens")
    store = save_store(None, Store(site=site), name="Store")
    set_reordering(None, part, store, manual_point=Decimal(1))
    assert concerns() == {}
    set_reordering(None, part, store, policy="safety")
    assert concerns()["part_short"]["sentence"] == "The critical part Lens is out of stock."


def test_a_frozen_study_keeps_its_figures_records_and_author(site, pump, cast, supervisor, api, pango):
    source = load(site, TRANSFORMER, pump)
    submit(supervisor, f"/sites/{site.pk}/study/freeze/?asset={pump.pk}", conclusion="<b>Overhaul</b> it")
    void_failure(None, source.failures.get(source_row=3), "Twice")
    frozen = FrozenStudy.objects.get()
    result = api(cast.technician).get(f"/api/v1/studies/{frozen.pk}/result/").json()
    assert (result["weibull"]["beta"], len(result["records"])) == (approx(2.55195, rel=1e-5), 14)
    paper = pdf_words(supervisor.get(f"/studies/{frozen.pk}/report.pdf").content)
    for text in (paper, words(supervisor.get(frozen.get_absolute_url()))):
        assert all(part in text for part in ("every 1,069 h", "<b>Overhaul</b> it", "by supervisor", "Mcset"))


def test_before_and_after_an_improvement(site, pump, cast, browse, api, clock):
    def compared():
        return api(cast.technician).get(f"/api/v1/assets/{pump.pk}/improvements/").json()[0]

    update_site(None, site, recording_since=paris("2023-01-01 12:00"))
    for month in range(1, 13):
        fail(pump, f"2023-{month:02}-15", f"2023-{month:02}-15")
    order = create_order(
        None,
        pump,
        title="Water cooling",
        kind="improvement",
        planned_start=site.now().date(),
        assignees=[cast.technician],
    )
    finish(move_order(None, order, "planned"))
    clock.move_to(paris("2024-02-01"))
    assert compared()["outcome"] == "too_early"
    assert "It is too early to tell" in words(browse(cast.supervisor).get(f"/assets/{pump.pk}/"))
    clock.move_to(paris("2024-12-31 12:00"))
    for month in (3, 6, 9):
        fail(pump, f"2024-{month:02}-15", f"2024-{month:02}-15")
    assert (compared()["ratio"], compared()["p_value"]) == approx((0.25, 0.0352), abs=1e-4)
    assert "It has failed less often since" in words(browse(cast.supervisor).get(f"/assets/{pump.pk}/study/"))


def test_costs_that_are_only_partly_known_never_advise_running_to_failure(site, pump, cast, supervisor):
    def study():
        return words(supervisor.get(f"/sites/{site.pk}/study/?asset={pump.pk}&until=2019-04-08"))

    load(site, TRANSFORMER, pump)
    update_failure(None, pump.failures.first(), cost=Decimal(200))
    order = move_order(
        None, create_order(None, pump, title="Renew", kind="scheduled", renews=True), "planned"
    )
    add_charge(None, order, kind="outside", description="Kit", amount=Decimal(250))
    labour = add_charge(None, order, kind="labour", person=cast.technician, hours=Decimal(2))
    finish(order)
    assert "Cost of a preventive replacement unknown" in study(), "its labour has no price"
    assert "≥ €250.00" in words(supervisor.get(f"/sites/{site.pk}/dashboard/?since=2024-01-01"))
    remove_charge(None, labour)
    assert all(part in study() for part in ("≥ €200.00", "cannot tell whether", "state the cost of downtime"))
    assert "running to failure is cheapest" not in study()
    update_asset(None, pump, downtime_cost=Decimal(0))
    assert "running to failure is cheapest" in study()


def test_a_first_failure_typed_in_late_is_not_judged_on_a_few_hours(site, pump, supervisor):
    fail(pump, "2024-01-01 08:00", "2024-01-01 10:00")
    text = words(supervisor.get(f"/sites/{site.pk}/dashboard/"))
    assert "too short to judge by" in text
    assert "1 is not counted: the uptime before it is unknown" in text


def test_an_import_that_cannot_be_undone_says_so_at_once(site, pump, supervisor):
    source = load(site, TRANSFORMER, pump)
    update_failure(None, pump.failures.first(), description="Seen again")
    text = words(supervisor.get(f"/imports/{source.pk}/undo/"))
    assert ("has been changed since this import" in text, "will be removed" in text) == (True, False)


def test_renewing_a_whole_assembly_comes_with_a_caution(site, pump, supervisor):
    load(site, TRANSFORMER, pump)
    url, caution = f"/sites/{site.pk}/study/apply/?asset={pump.pk}", "several sub-assets"
    assert caution not in words(supervisor.get(url))
    fail(
        create_asset(None, site, code="M", name="Motor", parent=pump), "2017-06-01 08:00", "2017-06-01 09:00"
    )
    assert caution in words(supervisor.get(url))
