import csv
import io
from datetime import date, timedelta
from decimal import Decimal

import pytest
import time_machine
from pytest import approx

from analytics.dashboard.cache import renew_dashboards
from analytics.dashboard.mailing import mail_reports
from analytics.models import ReportMailing
from assets.models import Asset, Family
from assets.services.assets import create_asset, update_asset
from core.access.services.sites import update_site
from tests.support import fail, load, paris, pdf_words, submit, words
from tests.workorders.doing import finish
from workorders.services.charges import add_charge
from workorders.services.generation import check_plan
from workorders.services.plans import create_plan

pytestmark = pytest.mark.django_db

FEBRUARY = {"since": "2024-02-01", "until": "2024-02-29"}


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(paris("2024-03-10 00:00"), tick=False) as clock:
        yield clock


@pytest.fixture
def plant(site, pump):
    """In February's 696 h, the pump is down for 6 + 10 + 48 h, and the fan for 4."""
    fan = create_asset(None, site, code="F", name="Fan")
    motor = create_asset(None, site, code="M", name="Motor", parent=pump)
    update_site(None, site, recording_since=paris("2024-01-01"))
    fail(pump, "2024-01-31 20:00", "2024-02-01 06:00", cause="Seal", cost=Decimal(1000))
    fail(pump, "2024-02-10 00:00", "2024-02-10 06:00", cause="Seal", cost=Decimal(100))
    fail(motor, "2024-02-10 04:00", "2024-02-10 10:00", cause="Bearing", cost=Decimal(30))
    fail(fan, "2024-02-15 00:00", "2024-02-15 04:00", cause="seal")
    fail(pump, "2024-02-28 00:00", cause="Shaft")
    return pump, motor, fan


def board(client, site, route="dashboard/", **query):
    answer = client.get(f"/api/v1/sites/{site.pk}/{route}", query)
    assert answer.status_code == 200, answer.content
    return answer.json()


def test_figure_list_api_and_pdf_agree_on_outages_that_cross_overlap_or_are_open(
    site, plant, cast, api, browse, pango
):
    client, browser = api(cast.supervisor), browse(cast.supervisor)
    found = board(client, site, **FEBRUARY)
    assert [found[key] for key in ("failures", "stoppages", "downtime", "uptime", "cost")] == approx(
        [4, 3, 68, 2 * 696 - 68, 130]
    )
    assert (found["mtbf"], found["mttr"], found["availability"]) == approx((1324 / 3, 7, 1324 / 1392))
    assert (found["previous"]["downtime"], found["previous"]["cost"]) == approx((4, 1000))
    stoppages, failures = (
        board(client, site, "dashboard/list/", list=kind, **FEBRUARY)["results"]
        for kind in ("stoppages", "failures")
    )
    assert [row["downtime"] for row in stoppages] == approx([48, 4, 10, 6])
    assert sum(row["stoppages"] for row in stoppages) == 3
    assert (sum(row["failures"] for row in failures), sum(row["cost"] or 0 for row in failures)) == (4, 130)
    page = words(browser.get(f"/sites/{site.pk}/dashboard/", FEBRUARY))
    paper = pdf_words(browser.get(f"/sites/{site.pk}/dashboard.pdf", {"month": "2024-02"}).content)
    for figure in ("95.11%", "MTBF 441 h", "MTTR 7 h", "Failures 4", "Downtime 68 h", "€130.00"):
        assert (figure in page, figure in paper) == (True, True), figure
    export = browser.get(
        f"/sites/{site.pk}/dashboard/list/", FEBRUARY | {"list": "stoppages", "export": "csv"}
    )
    rows = csv.DictReader(io.StringIO(export.getvalue().decode("utf-8-sig")))
    assert sum(float(row["Downtime in the period (h)"]) for row in rows) == 68


def test_the_months_add_up_and_an_open_outage_grows_with_no_recomputation(site, plant, cast, api, clock):
    client = api(cast.technician)
    found = board(client, site, since="2024-01-01")
    assert [month["downtime"] for month in found["months"]] == approx([4, 68, 216], abs=1e-3)
    clock.shift(timedelta(minutes=30))
    assert board(client, site, since="2024-01-01")["downtime"] == approx(288.5, abs=1e-3)


def test_a_bar_leads_down_the_tree_and_then_to_its_failures(site, plant, cast, api):
    client, (pump, _motor, _fan) = api(cast.technician), plant

    def bars(dimension, **query):
        return board(client, site, **FEBRUARY, **query)["pareto"][dimension]

    assert [(bar["label"], bar["downtime"]) for bar in bars("asset")] == [("Feed pump", 66), ("Fan", 4)]
    assert [(bar["label"], bar["downtime"]) for bar in bars("asset", asset=pump.pk)] == [
        ("Feed pump", 60),
        ("Motor", 6),
    ]
    seal = bars("cause")[1]
    listed = board(client, site, "dashboard/list/", dimension="cause", key=seal["key"], **FEBRUARY)
    assert (seal["downtime"], listed["totals"]["downtime"], len(listed["results"])) == (16, 16, 3)


def test_a_family_and_its_targets(site, plant, cast, api, browse, pango):
    client, (pump, _motor, fan), family = api(cast.supervisor), plant, Family.objects.filter(site=site)[0]
    update_asset(None, fan, family=family, availability_target=Decimal(99), criticality="vital")
    update_asset(None, pump, availability_target=Decimal(97))
    assert board(client, site, family=family.pk, **FEBRUARY)["downtime"] == approx(4)
    found, observed = board(client, site), 69 * 24
    assert [target["allowed"] for target in found["targets"]] == approx(
        [0.03 * observed - 284, 0.01 * observed - 4], abs=1e-3
    )
    assert [(each["kind"], each["asset"]) for each in found["attention"]] == [("under_target", pump.pk)]
    sheet = pdf_words(browse(cast.technician).get(f"/sites/{site.pk}/follow-up.pdf", FEBRUARY).content)
    assert ("Feb 2024 692 h 1 4 h 99.43%" in sheet, "Feed pump" in sheet) == (True, False)


def test_compliance_counts_an_order_once_it_is_done_or_too_late(site, pump, cast, api, clock):
    def order_due(day):
        plan = create_plan(
            None, site, asset=create_asset(None, site, code=f"A{day}", name="A"), title="Grease", every=100,
            unit="day", first_due=date(2024, 3, day), planned_hours=Decimal(3),
        )  # fmt: skip
        check_plan(plan)
        return plan.occurrences.get().order

    on_time, late, _missed, _still_possible = map(order_due, (10, 11, 12, 16))
    add_charge(cast.technician, on_time, hours=Decimal(2))
    finish(on_time)
    clock.move_to(paris("2024-03-24 12:00"))
    finish(late)
    found = board(api(cast.supervisor), site)
    assert (found["compliance"], found["preventive_share"]) == (approx(1 / 3), 1)
    assert (found["backlog"]["hours"], found["backlog"]["weeks"]) == (6, None)


def test_an_empty_site_one_failure_and_a_quiet_period_show_no_false_zero(site, pump, cast, api, browse):
    client, browser, url = api(cast.supervisor), browse(cast.supervisor), f"/sites/{site.pk}/dashboard/"
    figures = ("failures", "downtime", "mtbf", "mttr", "availability", "cost")
    assert [board(client, site)[key] for key in figures] == [None] * 6
    assert "Import a failure history" in words(browser.get(url))
    update_site(None, site, recording_since=paris("2024-01-01"))
    fail(pump, "2024-01-11 00:00", "2024-01-11 02:00")
    one = board(client, site)
    assert (one["failures"], one["mttr"], one["cost"]) == (1, 2, None)
    assert [board(client, site, **FEBRUARY)[key] for key in figures] == [0, 0, None, None, 1, 0]
    assert "No failure in 696 h of uptime. The last one before was on 11 Jan 2024." in words(
        browser.get(url, FEBRUARY)
    )
    before = {"since": "2023-01-01", "until": "2023-06-30"}
    assert [board(client, site, **before)[key] for key in figures] == [None] * 6
    assert "No records were kept in this period" in words(browser.get(url, before))


@pytest.mark.parametrize(
    "query",
    [
        {"since": "soon"},
        {"since": "2024-02-01", "until": "2024-01-01"},
        {"asset": "99999"},
        {"until": "0001-01-01"},
    ],
)
def test_a_bad_filter_is_named(site, plant, cast, api, browse, query):
    assert (
        list(api(cast.technician).get(f"/api/v1/sites/{site.pk}/dashboard/", query).json()) == [*query][-1:]
    )
    assert b"field-error" in browse(cast.technician).get(f"/sites/{site.pk}/dashboard/", query).content


def test_the_monthly_report_is_mailed_once_even_after_a_refusal(
    site, plant, cast, browse, smtp, pango, clock
):
    cast.supervisor.email, cast.supervisor.language = "chief@example.org", "fr"
    cast.supervisor.save()
    submit(browse(cast.supervisor), f"/sites/{site.pk}/dashboard/reports/", day="12")
    mail_reports()
    assert smtp.messages == []
    clock.move_to(paris("2024-03-12 06:01"))
    smtp.refusing = True
    mail_reports()
    assert "Try again later" in ReportMailing.objects.get().last_error
    smtp.refusing = False
    for _try in range(2):
        clock.shift(timedelta(hours=1))
        mail_reports()
    (message,) = smtp.messages
    assert message["Subject"].strip() == "[Fanal] Rapport mensuel · North works · février 2024"
    assert "95,11 %" in pdf_words(next(message.iter_attachments()).get_content())


def test_a_study_of_the_period_ranks_as_the_dashboard_does(site, plant, cast, api):
    client, query = api(cast.technician), {"asset": plant[0].pk, **FEBRUARY}
    here, there = (
        [
            (bar["label"], bar["failures"], bar["downtime"])
            for bar in board(client, site, route, **query)["pareto"]["cause"]
        ]
        for route in ("dashboard/", "study/")
    )
    assert here == there == [("Shaft", 1, 48), ("Seal", 1, 12), ("Bearing", 1, 6)]


def test_a_large_dashboard_is_kept_and_renewed_in_the_background(
    site, plant, cast, browse, clock, monkeypatch
):
    monkeypatch.setattr("analytics.dashboard.cache.COMPUTED_AT_EACH_VIEW", 2)
    supervisor, url = browse(cast.supervisor), f"/sites/{site.pk}/dashboard/"
    assert "they are kept for a few minutes" in words(supervisor.get(url, FEBRUARY))
    fail(plant[2], "2024-02-20 00:00", description="Belt snapped")
    kept = words(supervisor.get(url, FEBRUARY))
    assert "Downtime 68 h" in kept
    assert "Belt snapped" in kept, "what is down now is never kept"
    clock.shift(timedelta(minutes=6))
    assert "Newer ones are" in words(supervisor.get(url, FEBRUARY))
    renew_dashboards()
    renewed = words(supervisor.get(url, FEBRUARY))
    assert "Downtime 308 h" in renewed
    assert "Newer ones are" not in renewed
    assert "Temps d’arrêt 308 h" in words(supervisor.get(url, FEBRUARY, headers={"Accept-Language": "fr"}))


SHARED_KEYS = [
    "mtbf",
    "mttr",
    "observed_availability",
    "uptime",
    "downtime",
    "all_stoppages",
    "counted_stoppages",
]


@pytest.mark.parametrize("period", [FEBRUARY, {"since": "2024-01-01", "until": "2024-03-09"}])
@pytest.mark.parametrize("which", [0, 2], ids=["pump with a motor", "fan"])
def test_the_study_and_the_dashboard_agree_on_an_asset_and_a_period(site, plant, cast, api, which, period):
    client = api(cast.supervisor)
    query = {"asset": plant[which].pk, **period}
    dashboard = board(client, site, **query)
    study = board(client, site, "study/", **query)
    assert None not in [dashboard[key] for key in SHARED_KEYS]
    assert [study[key] for key in SHARED_KEYS] == approx([dashboard[key] for key in SHARED_KEYS])


def test_the_older_keys_keep_the_meaning_that_each_route_gave_them(site, cast, api):
    load(
        site, "Asset,Start,End\nSaw,2024-02-01 08:00,2024-02-01 10:00\nSaw,2024-02-11 08:00,2024-02-11 09:00"
    )
    client = api(cast.supervisor)
    query = {"asset": Asset.objects.get().pk, **FEBRUARY}
    dashboard = board(client, site, **query)
    study = board(client, site, "study/", **query)
    assert (dashboard["stoppages"], dashboard["counted_stoppages"]) == (1, 1)
    assert (study["stoppages"], study["all_stoppages"]) == (2, 2)
    assert dashboard["availability"] == dashboard["observed_availability"] == approx(238 / 241)
    assert study["availability"] == study["intrinsic_availability"] == approx(238 / 239.5)
