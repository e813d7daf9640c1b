import html
import re
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pytest
import time_machine
from pytest import approx

from analytics.indicators.arrays import cause_key
from analytics.models import Exclusion
from analytics.stats.samples import Batch, Sample
from analytics.stats.weibull import fit
from assets.models import Asset, ComponentType, Family
from assets.services.assets import create_asset, update_asset
from failures.models import Cause
from failures.services.observation import add_period
from tests.support import TRANSFORMER, fail, load, paris, submit, words

pytestmark = pytest.mark.django_db

START = paris("2023-01-01")
# Each buoy's lives in days, and what ended them. All are watched for 60 days, and repaired at once.
LIVES = {
    "A": [(5, "Battery"), (9, "Lamp"), (14, "Battery"), (20, "Battery")],
    "B": [(31, "Battery"), (17, "Lamp")],
    "C": [],
}


@pytest.fixture(autouse=True)
def _stopped_clock():
    with time_machine.travel(paris("2024-01-01"), tick=False):
        yield


@pytest.fixture
def buoys(site):
    family = Family.objects.get(site=site, name="Buoy")
    for code, lives in LIVES.items():
        buoy = create_asset(None, site, code=code, name=code, family=family, commissioned_on=START.date())
        add_period(None, buoy, START, START + timedelta(60))
        for day, (_length, part) in zip(np.cumsum([days for days, _part in lives]), lives, strict=True):
            at = f"{START + timedelta(int(day)):%Y-%m-%d %H:%M}"
            fail(buoy, at, at, component=part, cause=f"Dead {part}")
    return family


@pytest.fixture
def ask(site, cast, api):
    client = api(cast.technician)
    return lambda route="study/", **query: client.get(f"/api/v1/sites/{site.pk}/{route}", query).json()


def law_of(failures, suspensions):
    sample = Sample.of(24 * np.array(failures + suspensions), [1] * len(failures) + [0] * len(suspensions))
    (law,) = fit(Batch.of([sample]))
    return approx((law.beta, law.eta))


def law_in(study):
    return study["weibull"]["beta"], study["weibull"]["eta"]


def test_a_family_pools_the_lives_themselves_with_those_that_never_failed(buoys, ask):
    found = ask(family=buoys.pk)
    assert law_in(found) == law_of([5, 9, 14, 20, 31, 17], [12, 12, 60])
    assert (found["members"], found["mtbf"]) == (3, approx(24 * 180 / 6))


def test_a_components_life_runs_on_through_other_failures(buoys, ask):
    found = ask(family=buoys.pk, component=ComponentType.objects.get(name="Battery").pk)
    assert law_in(found) == law_of([5, 23, 20, 31], [12, 29, 60])
    assert found["observed_availability"] is None


def test_for_one_cause_the_others_are_suspensions(buoys, ask):
    assert law_in(ask(family=buoys.pk, cause="dead battery")) == law_of([5, 14, 20, 31], [9, 17, 12, 12, 60])


def test_two_populations_side_by_side(site, buoys, ask, cast, browse):
    query = {
        f"{side}-asset": asset.pk for side, asset in zip("ab", Asset.objects.order_by("code"), strict=False)
    }
    assert ask("study/compare/", **query)["rates"]["ratio"] == approx(0.5)
    page = browse(cast.technician).get(f"/sites/{site.pk}/study/compare/", query)
    assert "do not show that one fails more often" in words(page)


def test_the_options_are_those_of_the_command(site, pump, ask):
    load(site, TRANSFORMER, pump)
    assert ask(asset=pump.pk, method="rrx", reliability=90)["advice"]["interval"] == approx(644.639, rel=1e-5)
    assert ask(asset=pump.pk, since="2018-01-01")["failures"] == 7
    assert list(ask(asset=pump.pk, confidence=250)) == ["confidence"]


def test_costs_default_to_the_assets_own_with_its_lost_production(site, pump, ask):
    load(site, TRANSFORMER, pump)
    assert ask(asset=pump.pk)["advice"]["optimal_age"] is None
    pump.failures.update(cost=200)
    update_asset(None, pump, downtime_cost=Decimal(100))
    usual = ask(asset=pump.pk)
    assert (usual["costs"]["preventive"], usual["costs"]["failure"]) == approx((200, 200 + 2807.14), rel=1e-5)
    assert usual["advice"]["optimal_age"] < ask(asset=pump.pk, cost_preventive=900)["advice"]["optimal_age"]


def test_a_record_left_out_stays_in_the_mtbf_and_can_be_put_back(site, pump, cast, browse, ask):
    failure, client = load(site, TRANSFORMER, pump).failures.get(source_row=3), browse(cast.supervisor)
    before, url = ask(asset=pump.pk), f"/failures/{failure.pk}/leave-out/"
    assert b"field-error" in submit(client, url).content
    submit(client, url, reason="Its uptime is a typing slip", treatment="dropped")
    after = ask(asset=pump.pk)
    assert (after["mtbf"], after["weibull"]["beta"] > 3) == (before["mtbf"], True)
    assert "Its uptime is a typing slip" in words(client.get(f"/assets/{pump.pk}/study/"))
    client.post(f"/exclusions/{Exclusion.objects.get().pk}/remove/")
    assert law_in(ask(asset=pump.pk)) == law_in(before)


def test_the_calculator(site, cast, browse, ask):
    found = ask("study/calculator/", beta=2.5, eta=1000, cost_preventive=1, cost_failure=5)
    assert found["optimal_age"] == approx(493.05, abs=0.01)
    page = browse(cast.technician).get(f"/sites/{site.pk}/study/calculator/?beta=1,8&eta=151&unit=d")
    assert "Mean life 134.3 d Standard deviation 77.2 d" in words(page)


@pytest.mark.parametrize("name", ["eta", "gamma", "age", "ahead", "cost_failure"])
def test_the_calculator_takes_its_stated_maximum(site, cast, api, browse, name):
    query = {"beta": 2, "eta": 1000, "cost_preventive": 1, name: 10**12}
    assert api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/study/calculator/", query).status_code == 200
    assert "Mean life" in words(browse(cast.supervisor).get(f"/sites/{site.pk}/study/calculator/", query))


def test_the_calculator_states_the_maximum_that_was_passed(site, cast, api):
    query = {"beta": 2, "eta": 10**12 + 1}
    answer = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/study/calculator/", query)
    assert str(10**12) in answer.json()["eta"][0]


@pytest.mark.parametrize("name", ["asset", "family"])
def test_a_population_that_names_another_sites_record_is_not_found(site, other_site, cast, api, name):
    records = {
        "asset": create_asset(None, other_site, code="FAR", name="Far"),
        "family": Family.objects.create(site=other_site, name="Far"),
    }
    body = {"site": site.pk, "population": {name: records[name].pk}}
    answer = api(cast.supervisor).post("/api/v1/studies/", body)
    assert (answer.status_code, list(answer.json())) == (404, [name])


def test_the_fmeca_fills_itself_and_keeps_what_people_rate(site, buoys, cast, browse, ask):
    client, scope = browse(cast.supervisor), f"?family={buoys.pk}"
    battery, _lamp = ask("fmeca/", family=buoys.pk)
    assert (battery["cause"], battery["yearly"]) == ("Dead Battery", approx(4 * 365.25 / 180))
    assert (battery["occurrence"], battery["detection"], battery["criticality"]) == (3, None, None)
    link = re.search(
        r'href="([^"]*key=[^"]*)"', client.get(f"/sites/{site.pk}/fmeca/{scope}").content.decode()
    )
    submit(client, html.unescape(link[1]), severity="4", detection="2", effect="=Light out")
    assert ask("fmeca/", family=buoys.pk)[0]["criticality"] == 24
    assert "Needs a plan" in words(client.get(f"/sites/{site.pk}/fmeca/{scope}"))
    assert b",'=Light out," in client.get(f"/sites/{site.pk}/fmeca/{scope}&export=csv").getvalue()


def test_a_typed_cause_joins_its_catalogued_twin_in_the_fmeca(site, pump, ask, cast, browse):
    wear = Cause.objects.filter(site=site).first()
    fail(pump, "2022-01-01", "2022-01-02", cause=str(wear).upper())
    fail(pump, "2022-02-01", "2022-02-02", cause_type=wear)
    assert [(row["cause"], row["failures"]) for row in ask("fmeca/", asset=pump.pk)] == [(str(wear), 2)]
    empty = submit(browse(cast.supervisor), f"/sites/{site.pk}/fmeca/line/?asset={pump.pk}")
    assert "Give a component, a mode or a cause" in words(empty)


def test_an_uptime_whose_start_was_not_seen_is_a_least_value(pump, cast, browse):
    add_period(None, pump, paris("2022-01-01"), paris("2022-01-10"))
    fail(pump, "2022-01-02", "2022-01-03")
    fail(pump, "2022-01-05", "2022-01-06")
    page = words(browse(cast.supervisor).get(f"/assets/{pump.pk}/history/"))
    assert ("≥ 24 h" in page, "48 h" in page, "≥ 48 h" in page) == (True, True, False)


def test_two_totals_of_downtime_are_explained(pump, cast, browse):
    client, url = browse(cast.supervisor), f"/assets/{pump.pk}/history/"
    fail(pump, "2022-01-02 08:00", "2022-01-02 13:00")
    assert "adds up every line" not in words(client.get(url))
    fail(pump, "2022-01-02 11:00", "2022-01-02 16:00")
    assert "adds up every line" in words(client.get(url))


def test_a_line_added_to_the_fmeca_is_corrected_but_never_over_another(site, pump, ask, cast, browse):
    client, url = browse(cast.supervisor), f"/sites/{site.pk}/fmeca/line/?asset={pump.pk}"
    submit(client, url, cause="Frsot", severity="4")
    submit(client, url, cause="Salt", severity="1")
    slip = f"{url}&key=0,0,{cause_key(None, 'Frsot')}"
    assert "Another line has" in words(submit(client, slip, cause="Salt"))
    submit(client, slip, cause="Frost")
    rows = ask("fmeca/", asset=pump.pk)
    assert [(row["cause"], row["severity"]) for row in rows] == [("Frost", 4), ("Salt", 1)]
