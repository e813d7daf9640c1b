"""A site's recommendations: what is shown, what a supervisor does with them, and what came of it."""

from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone
from pytest import approx

from analytics.models import Decision, PooledStudy, Recommendation
from analytics.recommendations import recompute
from analytics.recommendations.loading import Records
from assets.models import Asset, ComponentType
from assets.services.assets import create_asset, update_asset
from assets.services.retiring import retire_asset
from core.access.services.sites import update_site
from core.audit.models import Entry
from core.spreadsheets.options import ReadOptions
from failures.models import Failure
from failures.services.failures import record_failure, void_failure
from tests.analytics.fleets import DAYS, END, START, at_random, log_of, moment, wearing
from tests.support import fail, filler, load, paris, pdf_words, submit, words
from tests.workorders.doing import finish
from workorders.models import Plan, WorkOrder
from workorders.services.generation import check_plan
from workorders.services.plans import create_plan, update_plan

pytestmark = pytest.mark.django_db

FOUR_YEARS = ReadOptions(start=START, until=END)


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(paris("2024-01-01 12:00"), tick=False) as clock:
        yield clock


@pytest.fixture
def site(site):
    return update_site(None, site, recording_since=site.midnight(END))


@pytest.fixture
def supervisor(cast, browse):
    return browse(cast.supervisor)


@pytest.fixture
def calls(cast, api):
    return api(cast.supervisor)


@pytest.fixture
def answer(site, calls):
    return lambda **query: calls.get(reverse("api-recommendations", args=[site.pk]), query).json()


@pytest.fixture
def page(site, supervisor):
    return lambda: words(supervisor.get(reverse("recommendations", args=[site.pk])))


@pytest.fixture
def conveyors(site):
    load(site, log_of({"Belt": wearing, "Relay": at_random}), options=FOUR_YEARS)
    return list(Asset.objects.filter(site=site).order_by("pk"))


def only(answer, action):
    (line,) = [line for line in answer()["results"] if line["action"] == action]
    return line


def address(route, line):
    return reverse(route, args=[line["id"]])


def component(name):
    return ComponentType.objects.get(name=name)


def plan_for(family, name, months):
    return create_plan(
        None,
        family.site,
        family=family,
        title=f"Change the {name}",
        component=component(name),
        every=months,
        unit="month",
        first_due=END + timedelta(days=20),
    )


def state_costs(supervisor, name, **costs):
    url = reverse("pooled-study-costs", args=[PooledStudy.objects.get().pk])
    return submit(supervisor, f"{url}?component={component(name).pk}", **costs)


def test_a_family_is_one_line_with_its_evidence(conveyors, answer, page):
    (line,) = answer()["results"]
    assert (line["action"], line["component"]) == ("replace", component("Belt").pk)
    assert len(line["assets"]) == 10
    assert line["yearly_amount"] == approx(sum(asset["yearly_amount"] for asset in line["assets"]))
    shown = page()
    assert "Replace “Belt” on 10 assets of the family “Conveyor” every" in shown
    assert "Replacing pays if a failure costs more than" in shown
    assert "assumed to cost 5 times as much" in shown


def test_stated_costs_turn_the_stake_into_money(conveyors, answer, supervisor, page):
    assert only(answer, "replace")["yearly_unit"] == "failures"
    state_costs(supervisor, "Belt", preventive="100", failure="2000")
    line = only(answer, "replace")
    assert answer()["totals"] == {"money": approx(line["yearly_amount"])}
    assert "As stated, a failure costs €2,000" in page()
    assert Entry.objects.filter(action="recommendation.costs_stated").exists()


def test_costs_that_make_replacing_useless_can_still_be_corrected(conveyors, answer, supervisor, site):
    answer()
    state_costs(supervisor, "Belt", preventive="2000", failure="100")
    assert answer()["results"] == []
    link = reverse("pooled-study-costs", args=[PooledStudy.objects.get().pk])
    assert link in supervisor.get(reverse("recommendations", args=[site.pk])).content.decode()
    state_costs(supervisor, "Belt", preventive="", failure="")
    assert only(answer, "replace")["yearly_unit"] == "failures"


def test_a_cost_of_zero_is_refused(conveyors, answer, supervisor):
    answer()
    assert "Give an amount above zero" in words(state_costs(supervisor, "Belt", preventive="0"))


def test_applying_twice_makes_its_plans_once(conveyors, answer, supervisor, page):
    confirm = filler(supervisor, address("recommendation-apply", only(answer, "replace")))
    confirm()
    plans = list(Plan.objects.all())
    confirm()
    assert list(Plan.objects.all()) == plans
    assert {(plan.component.name, plan.from_renewal, plan.renews) for plan in plans} == {
        ("Belt", True, False)
    }
    assert plans[0].steps.get().text == "Replace: Belt"
    assert Entry.objects.filter(action="recommendation.applied").count() == 1
    assert answer()["results"] == []
    assert "It is too early to tell." in page()


def test_the_plan_counts_from_the_last_failure_of_its_component(conveyors, answer, calls):
    calls.post(address("api-recommendation-apply", only(answer, "replace")))
    order = WorkOrder.objects.exclude(due_on__gt=END).first()
    occurrence = order.occurrences.get()
    fail(occurrence.asset, "2024-01-01 08:00", "2024-01-01 09:00", component="Relay")
    check_plan(occurrence.plan)
    assert WorkOrder.objects.get(pk=order.pk).status == order.status
    fail(occurrence.asset, "2024-01-01 10:00", "2024-01-01 11:00", component="Belt")
    check_plan(occurrence.plan)
    due = WorkOrder.objects.filter(asset=occurrence.asset, due_on__lte=END + timedelta(days=60))
    assert not due.exclude(status="cancelled").exists()


def test_completing_the_work_renews_that_component_alone(conveyors, answer, calls):
    calls.post(address("api-recommendation-apply", only(answer, "replace")))
    order = WorkOrder.objects.first()
    finish(order)
    (machine,) = Records(order.site, [order.asset_id]).family(None, [order.asset_id]).machines
    assert list(machine.replaced) == ["Belt"]
    assert not order.asset.renewals.exists()


def test_a_plan_that_is_too_long_is_changed_and_not_doubled(conveyors, answer, calls):
    plan = plan_for(conveyors[0].family, "Belt", 18)
    line = only(answer, "replace")
    assert "compared with today's plan: Change the Belt" in line["evidence"]
    made = calls.post(address("api-recommendation-apply", line)).json()["plans"]
    plan.refresh_from_db()
    assert plan.pk in made
    assert plan.interval.days < 270


def test_a_plan_that_is_about_right_is_left_alone(conveyors, answer, calls):
    calls.post(address("api-recommendation-apply", only(answer, "replace")))
    Decision.objects.all().delete()
    assert answer()["results"] == []


def test_a_plan_for_what_does_not_wear_is_paused(conveyors, answer, calls):
    plan = plan_for(conveyors[0].family, "Relay", 3)
    calls.post(address("api-recommendation-apply", only(answer, "stop_plan")))
    plan.refresh_from_db()
    assert not plan.is_active


def test_finding_no_safe_interval_is_no_reason_to_stop_a_plan(site, answer):
    load(site, log_of({"Belt": lambda draw: draw.weibullvariate(500, 1.3)}, assets=3), options=FOUR_YEARS)
    plan_for(Asset.objects.first().family, "Belt", 12)
    assert "stop_plan" not in [line["action"] for line in answer()["results"]]


def test_unattended_assets_get_a_round_in_days(conveyors, answer, calls):
    for asset in conveyors:
        update_asset(None, asset, is_unattended=True, availability_target=Decimal("99.9"))
    line = only(answer, "inspect")
    assert "No practical round can meet" in line["evidence"]
    calls.post(address("api-recommendation-apply", line))
    plan = Plan.objects.get()
    # About three failures a year, and nine visits in ten find it working.
    assert (plan.unit, plan.as_round, plan.every) == ("day", True, approx(12, abs=2))


def test_the_asset_that_fails_far_more_than_its_family_gets_an_improvement_order(site, answer, calls):
    bad = log_of({"Relay": lambda draw: draw.expovariate(1 / 30)}, assets=1, prefix="X", header=False)
    load(site, log_of({"Relay": at_random}) + "\n" + bad, options=FOUR_YEARS)
    calls.post(address("api-recommendation-apply", only(answer, "investigate")))
    order = WorkOrder.objects.get()
    assert (order.asset.name, order.kind) == ("X1", "improvement")
    assert answer()["decisions"][0]["result"]["outcome"] == "too_early"


def test_repeat_visits_are_listed_with_what_was_done_first(site, answer, calls, supervisor):
    load(site, log_of({"Belt": wearing}, repeat_every=2), options=FOUR_YEARS)
    line = only(answer, "fix_repeats")
    assert "Tightened" in words(supervisor.get(address("recommendation-repeats", line)))
    assert len(calls.get(address("api-recommendation-repeats", line)).json()) > 15
    assert calls.post(address("api-recommendation-apply", line)).status_code == 409


def test_a_worsening_asset_past_its_best_age_is_to_be_retired(site, pump, answer):
    days = (DAYS * (count / 31) ** (1 / 3) for count in range(1, 31))
    load(site, "\n".join(["failed_at,cost", *(f"{moment(day)},900" for day in days)]), pump, FOUR_YEARS)
    update_asset(None, pump, price_new=Decimal(10_000))
    assert "A new one would cost" in only(answer, "retire")["evidence"]
    update_asset(None, pump, price_new=Decimal(900_000))
    assert "retire" not in [line["action"] for line in answer()["results"]]


def test_what_is_put_off_comes_back_on_its_day(conveyors, answer, supervisor, clock):
    url = address("recommendation-put-off", only(answer, "replace"))
    assert "Choose a day to come" in words(submit(supervisor, url, until="2023-12-01"))
    submit(supervisor, url, until="2024-01-05")
    assert answer()["results"] == []
    clock.shift(timedelta(days=4))
    assert only(answer, "replace")


def test_what_is_dismissed_needs_a_reason_and_can_be_brought_back(conveyors, answer, calls, page):
    url = address("api-recommendation-dismiss", only(answer, "replace"))
    assert calls.post(url, {"reason": " "}).status_code == 400
    decision = calls.post(url, {"reason": "<b>Leased</b> machines"}).json()
    fail(conveyors[0], "2024-01-01 08:00", "2024-01-01 09:00", component="Belt")
    assert answer()["results"] == []
    assert "<b>Leased</b> machines" in page()
    calls.post(address("api-decision-reopen", decision))
    assert only(answer, "replace")


@pytest.mark.parametrize(("failures", "outcome"), [(1, "as_promised"), (12, "short")])
def test_a_year_later_the_result_stands_beside_the_promise(
    conveyors, answer, calls, clock, failures, outcome
):
    line = only(answer, "replace")
    calls.post(address("api-recommendation-apply", line))
    clock.shift(timedelta(days=360))
    for number in range(failures):
        at = timezone.now() - timedelta(days=10 + 20 * number)
        values = {"failed_at": at, "restored_at": at + timedelta(hours=1), "component": "Belt"}
        record_failure(None, conveyors[number % 10], description="Torn", **values)
    result = answer()["decisions"][0]["result"]
    assert (result["outcome"], result["failures"]) == (outcome, failures)
    assert result["promised_yearly"] == approx(line["yearly_amount"])
    assert result["saved"] == approx(result["expected_with_no_change"] - failures)


def test_a_new_failure_recomputes_its_own_family_only(site, conveyors, clock):
    load(site, log_of({"Blade": wearing}, family="Fan", prefix="F"), options=FOUR_YEARS)
    recompute.recompute_stale()
    clock.shift(timedelta(minutes=5))
    fail(conveyors[0], "2024-01-01 08:00", "2024-01-01 09:00")
    recompute.recompute_stale()
    assert [study.family.name for study in PooledStudy.objects.filter(computed_at=timezone.now())] == [
        "Conveyor"
    ]


def test_a_failure_that_is_voided_leaves_no_trace(conveyors, answer):
    before = answer()["results"]
    mistake = fail(conveyors[0], "2023-06-01 08:00", "2023-06-01 09:00", component="Belt")
    assert answer()["results"] != before
    void_failure(None, mistake, "Wrong machine")
    assert answer()["results"] == before


def test_a_retired_asset_informs_its_family_and_gets_nothing(conveyors, answer):
    failures = answer()["families"][0]["failures"]
    retire_asset(None, conveyors[0])
    assert len(only(answer, "replace")["assets"]) == 9
    assert answer()["families"][0]["failures"] == failures


def test_one_family_that_cannot_be_studied_holds_up_no_other(site, conveyors, monkeypatch):
    load(site, log_of({"Blade": wearing}, assets=4, family="Fan", prefix="F"), options=FOUR_YEARS)
    study_family = recompute.study_family

    def failing_on_fans(name, machines, costs):
        if len(machines) == 4:
            raise ArithmeticError
        return study_family(name, machines, costs)

    monkeypatch.setattr(recompute, "study_family", failing_on_fans)
    assert recompute.recompute_stale() == 1
    assert Recommendation.objects.get().component.name == "Belt"


def test_an_asset_that_never_failed_is_answered_by_its_family(site, conveyors, supervisor):
    new = create_asset(
        None, site, code="N", name="New", family=conveyors[0].family, recorded_since=paris("2023-11-01")
    )
    recompute.recompute_stale()
    for route in ("asset", "asset-study"):
        shown = words(supervisor.get(reverse(route, args=[new.pk])))
        assert "These figures draw on its family, “Conveyor”" in shown
        assert "Replace “Belt” on New every" in shown


def test_the_dashboard_and_its_report_carry_the_first_lines(site, conveyors, supervisor, answer, pango):
    sentence = only(answer, "replace")["sentence"]
    assert sentence in words(supervisor.get(reverse("dashboard", args=[site.pk])))
    assert sentence in pdf_words(supervisor.get(reverse("dashboard-pdf", args=[site.pk])).content)


def test_a_branch_shows_only_its_own(conveyors, pump, answer):
    assert (answer(asset=conveyors[0].pk)["count"], answer(asset=pump.pk)["count"]) == (1, 0)


def test_a_site_is_told_what_to_add(site, page):
    assert "No failure is recorded yet" in page()
    load(site, "asset,failed_at\nPump 1,2023-01-05\nPump 2,2023-06-01")
    shown = page()
    assert "on assets that have no family" in shown
    assert "name no component" in shown
    assert "Few costs are recorded" in shown


def test_an_asset_with_no_records_gets_its_familys_answer_and_changes_nobody_elses(site, answer):
    site = update_site(None, site, recording_since=None)
    load(site, log_of({"Belt": wearing}), options=FOUR_YEARS)
    before = answer()["families"][0]["beta"]
    create_asset(None, site, code="N", name="New", family=Asset.objects.first().family)
    assert "New" in [asset["asset"] for asset in only(answer, "replace")["assets"]]
    assert answer()["families"][0]["beta"] == approx(before, rel=1e-3)


@pytest.mark.parametrize("stated", [{"preventive": "100"}, {"failure": "3000"}])
def test_one_stated_cost_is_completed_by_the_records(conveyors, answer, supervisor, stated):
    Failure.objects.update(cost=400)
    assert only(answer, "replace")["assets"][0]["are_costs_assumed"]
    state_costs(supervisor, "Belt", **stated)
    assert not only(answer, "replace")["assets"][0]["are_costs_assumed"]


def test_applying_after_a_pause_takes_up_the_same_plan(conveyors, answer, calls):
    first = calls.post(address("api-recommendation-apply", only(answer, "replace"))).json()["plans"]
    for plan in Plan.objects.all():
        update_plan(None, plan, is_active=False)
    assert answer()["decisions"][0]["result"]["outcome"] == "paused"
    second = calls.post(address("api-recommendation-apply", only(answer, "replace"))).json()["plans"]
    assert sorted(second) == sorted(first)
    assert [each["result"]["outcome"] for each in answer()["decisions"]] == ["too_early", "superseded"]


def test_costs_that_are_corrected_after_applying_can_stop_the_plan(conveyors, answer, calls, supervisor):
    calls.post(address("api-recommendation-apply", only(answer, "replace")))
    state_costs(supervisor, "Belt", preventive="1000", failure="1100")
    assert "At the stated costs" in only(answer, "stop_plan")["evidence"]
    assert answer()["decisions"][0]["result"]["outcome"] == "superseded"


def test_undoing_the_import_names_the_plans_that_were_recommended_from_it(
    conveyors, answer, calls, supervisor
):
    calls.post(address("api-recommendation-apply", only(answer, "replace")))
    page = supervisor.get(reverse("import-undo", args=[Failure.objects.first().source_id]))
    assert "was recommended from these failures" in words(page)
