"""Which task covers each leading component and cause."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone

from analytics.coverage.candidates import candidates_for
from analytics.coverage.links import create_linked_plan, link_plan
from analytics.coverage.table import Coverage, uncovered
from analytics.coverage.topics import Topic
from analytics.indicators.recompute import bring_up_to_date
from analytics.indicators.selection import DateRange, Fleet
from analytics.models import PlanLink
from assets.models import Asset, Family
from assets.services.assets import create_asset
from assets.services.items import component_type
from core.audit.reading import entries_about
from failures.models import Cause
from tests.support import fail, paris, submit, words
from workorders.models import Plan
from workorders.services.plan_steps import add_plan_step
from workorders.services.plans import create_plan, update_plan

pytestmark = pytest.mark.django_db
RUST = Topic(cause="Rust")


@pytest.fixture
def family(site):
    return Family.objects.get(site=site, name="Buoy")


@pytest.fixture
def buoys(site, family):
    """Battery and rust weigh 80 h on both, lamp and birds 16 h on the first, and chain and storm 4 h."""
    first, second = (create_asset(None, site, code=f"B{n}", name=f"Buoy {n}", family=family) for n in (1, 2))
    fail(first, "2023-01-01", stated_downtime=40, component="Battery", cause="Rust")
    fail(second, "2023-02-01", stated_downtime=40, component="Battery", cause="RUST")
    fail(first, "2024-03-01", stated_downtime=16, component="Lamp", cause="Bird droppings")
    fail(first, "2024-04-01", stated_downtime=4, component="Chain", cause="Storm")
    return first, second


def plan_on(site, title="Paint", **values):
    return create_plan(None, site, title=title, every=1, unit="year", first_due=site.now().date(), **values)


def coverage_of(site, **selection):
    bring_up_to_date()
    return Coverage(Fleet(site, **selection))


def line_of(site, label):
    return next(line for line in coverage_of(site).lines if line.topic.label.lower() == label.lower())


def test_only_zones_a_and_b_are_listed(site, buoys):
    lines = [(line.topic.label, line.ranked.zone, round(line.share, 2)) for line in coverage_of(site).lines]
    assert lines == [
        ("Battery", "A", 0.8),
        ("Lamp", "B", 0.16),
        ("Rust", "A", 0.8),
        ("Bird droppings", "B", 0.16),
    ]


def test_a_period_ranks_only_its_own_failures(site, buoys):
    bring_up_to_date()
    gaps = uncovered(Fleet(site), DateRange(since=paris("2024-01-01").date()))
    assert [line.topic.label for line in gaps] == ["Lamp", "Chain", "Bird droppings", "Storm"]


def test_a_plan_covers_the_component_that_it_replaces(site, family, buoys):
    plan_on(site, family=family, component=component_type(site, "Battery"))
    bring_up_to_date()
    assert [line.topic.label for line in uncovered(Fleet(site))] == ["Lamp", "Rust", "Bird droppings"]


def test_a_title_alone_covers_nothing(site, family, buoys):
    plan_on(site, "Rust", family=family)
    assert line_of(site, "Rust").status == "uncovered"


def test_a_plan_of_one_asset_covers_in_part(site, buoys):
    link_plan(None, plan_on(site, asset=buoys[0]), RUST)
    line = line_of(site, "Rust")
    assert (line.status, line.uncovered_assets) == ("partial", [buoys[1].pk])


def test_a_plan_of_an_asset_where_it_never_failed_covers_nothing(site, buoys):
    link_plan(None, plan_on(site, asset=buoys[1]), Topic(cause="Bird droppings"))
    assert line_of(site, "Bird droppings").status == "uncovered"


def test_a_paused_plan_covers_nothing(site, family, buoys):
    plan = plan_on(site, family=family)
    link_plan(None, plan, RUST)
    update_plan(None, plan, is_active=False)
    assert line_of(site, "Rust").status == "uncovered"


def test_a_retired_asset_needs_no_task(site, buoys):
    Asset.objects.filter(pk=buoys[0].pk).update(retired_at=timezone.now())
    assert line_of(site, "Lamp").status == "retired"


def test_a_typed_link_covers_the_catalogued_cause_that_it_spells(site, pump):
    cause = Cause.objects.filter(site=site).first()
    fail(pump, "2024-01-01", stated_downtime=1, cause_type=cause)
    link_plan(None, plan_on(site, asset=pump), Topic(cause=str(cause).upper()))
    assert line_of(site, str(cause)).status == "covered"


def test_failures_that_name_nothing_are_weighed_apart(site, pump):
    fail(pump, "2024-01-01", stated_downtime=3)
    fail(pump, "2024-02-01", stated_downtime=1, cause="Rust")
    assert coverage_of(site).unnamed_share("cause") == pytest.approx(0.75)


def test_tasks_that_share_words_come_first(site, family, buoys):
    plan_on(site, "Paint", family=family)
    add_plan_step(None, plan_on(site, "Wash", family=family), text="Scrape off what the birds left")
    found = candidates_for(coverage_of(site), Topic(cause="Bird droppings"))
    assert [(each.plan.title, each.shared_words) for each in found] == [("Wash", ["Bird"]), ("Paint", [])]


def test_linking_twice_keeps_one_link(site, pump):
    plan = plan_on(site, asset=pump)
    assert link_plan(None, plan, RUST) == link_plan(None, plan, Topic(cause=" rust "))


def test_a_link_is_in_the_plans_story(site, pump, cast):
    plan = plan_on(site, asset=pump)
    link_plan(cast.supervisor, plan, RUST)
    assert entries_about(plan).get(action="plan.linked").changes == {"Cause": [None, "Rust"]}


def test_a_technician_cannot_link(site, pump, cast):
    with pytest.raises(PermissionDenied):
        link_plan(cast.technician, plan_on(site, asset=pump), RUST)


def test_another_sites_component_cannot_be_linked(site, other_site, pump):
    with pytest.raises(ValidationError, match="another site"):
        link_plan(None, plan_on(site, asset=pump), Topic(component=component_type(other_site, "Seal")))


def test_a_refused_link_leaves_no_new_plan(site, pump):
    with pytest.raises(ValidationError, match="one component or one cause"):
        create_linked_plan(
            None, site, Topic(), asset=pump, title="Paint", every=1, unit="year", first_due=site.now().date()
        )
    assert not Plan.objects.exists()


def test_the_prefilled_task_covers_the_family(site, buoys, cast, browse):
    bring_up_to_date()
    submit(browse(cast.supervisor), reverse("coverage-plan", args=[site.pk], query=RUST.query))
    assert line_of(site, "Rust").status == "covered"


def test_the_prefilled_task_goes_to_the_asset_that_lacks_one(site, buoys, cast, browse):
    link_plan(None, plan_on(site, asset=buoys[0]), RUST)
    bring_up_to_date()
    submit(browse(cast.supervisor), reverse("coverage-plan", args=[site.pk], query=RUST.query))
    assert Plan.objects.get(title="Prevent: Rust").asset == buoys[1]


def test_the_page_names_the_assets_that_lack_a_task(site, buoys, cast, browse):
    client = browse(cast.supervisor)
    plan = plan_on(site, asset=buoys[0])
    page = client.post(
        reverse("coverage-link", args=[site.pk], query=RUST.query), {"plan": plan.pk}, follow=True
    )
    assert "No task on 1 of the 2 assets where it failed: Buoy 2" in words(page)


def test_the_plans_page_shows_what_it_prevents_as_text(site, pump, cast, browse):
    plan = plan_on(site, asset=pump)
    link_plan(None, plan, Topic(cause="<b>Rust</b>"))
    assert "What it prevents <b>Rust</b> Cause" in words(browse(cast.technician).get(plan.get_absolute_url()))


def test_a_supervisor_unlinks_a_task(site, pump, cast, browse):
    link = link_plan(None, plan_on(site, asset=pump), RUST)
    browse(cast.supervisor).post(reverse("plan-link-remove", args=[link.pk]))
    assert not PlanLink.objects.exists()


@pytest.mark.parametrize("route", ["dashboard", "asset-study"])
def test_the_pareto_charts_lead_to_the_page(site, buoys, cast, browse, route):
    bring_up_to_date()
    subject = site if route == "dashboard" else buoys[0]
    page = browse(cast.supervisor).get(reverse(route, args=[subject.pk]), {"since": "2023-01-01"})
    assert reverse("coverage", args=[site.pk]) + "?" in page.content.decode()


def test_the_api_reports_a_link_that_it_made(site, family, buoys, cast, api):
    client = api(cast.supervisor)
    client.post(reverse("api-plan-link-list"), {"plan": plan_on(site, family=family).pk, "cause": "rust"})
    lines = client.get(reverse("api-coverage", args=[site.pk])).json()["lines"]
    assert [line["label"] for line in lines if line["status"] == "covered"] == ["Rust"]


def test_the_api_refuses_a_period_that_ends_first(site, cast, api):
    query = {"since": "2024-02-01", "until": "2024-01-01"}
    assert api(cast.supervisor).get(reverse("api-coverage", args=[site.pk]), query).status_code == 400
