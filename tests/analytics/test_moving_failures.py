"""Failures whose cause names a part of their asset."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from analytics.coverage.misfiled import move_offers
from analytics.coverage.moving import move_failures, preview_move
from analytics.indicators.selection import Fleet
from assets.models import Effect
from assets.services.assets import create_asset, update_asset
from core.audit.reading import entries_about
from tests.support import TRANSFORMER, fail, load, paris, stored_study, submit, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def transformer(site):
    asset = create_asset(None, site, code="TR1", name="Transformateur")
    load(site, TRANSFORMER, asset)
    return asset


@pytest.fixture
def cell(site, transformer):
    return create_asset(None, site, code="F400", name="Fluair 400", parent=transformer)


def offered(site):
    (offer,) = move_offers(Fleet(site))
    return {"source": offer.source, "target": offer.target, "failures": offer.failures}


def move_url(site, target, route="coverage-move"):
    return reverse(route, args=[site.pk], query={"from_asset": target.parent_id, "to_asset": target.pk})


@pytest.mark.parametrize(
    ("cause", "named"),
    [
        ("batterie", ["Batteries"]),
        ("Leak at the oil pump", ["Oil pump"]),
        ("K-12 tripped", ["Relay"]),
        ("Air in the circuit", []),
        ("Pumping noise", []),
        ("Relay and batteries", []),
    ],
)
def test_a_cause_must_name_exactly_one_part(site, cause, named):
    engine = create_asset(None, site, code="E", name="Engine")
    for code, name in {"AIR": "Batteries", "OP": "Oil pump", "P": "Pump", "K-12": "Relay"}.items():
        create_asset(None, site, code=code, name=name, parent=engine)
    fail(engine, "2024-01-01", "2024-01-02", cause=cause)
    assert [offer.target.name for offer in move_offers(Fleet(site))] == named


@pytest.mark.parametrize(("cause", "offers"), [("Pump 2", 1), ("Leak from pump 2", 0), ("Pump 1", 0)])
def test_a_neighbour_must_be_the_whole_cause(site, cause, offers):
    room = create_asset(None, site, code="R", name="Room")
    first, _second = (create_asset(None, site, code=f"P{n}", name=f"Pump {n}", parent=room) for n in (1, 2))
    fail(first, "2024-01-01", "2024-01-02", cause=cause)
    assert len(move_offers(Fleet(site))) == offers


def test_the_reported_figures_are_those_of_the_parents_study(site, transformer, cell):
    before = stored_study(transformer)
    chosen = offered(site)
    impact = move_failures(None, **chosen)
    after = stored_study(transformer)
    assert (impact.after.mtbf, impact.after.downtime) == (after.mtbf, after.downtime)
    assert after.downtime == before.downtime
    assert impact.changes_figures == (after.mtbf != before.mtbf)


def test_a_log_that_opens_with_a_failure_keeps_its_mtbf(site, pump):
    load(site, "Date,Downtime (h),Cause\n2024-01-13,2,Rust\n2024-02-13,3,Seal\n2024-04-13,4,Rust", pump)
    create_asset(None, site, code="S", name="Seal", parent=pump)
    before = stored_study(pump)
    move_failures(None, **offered(site), is_confirmed=False)
    after = stored_study(pump)
    assert (after.mtbf, after.downtime) == (before.mtbf, 9)


def test_the_part_gets_an_mtbf_of_its_own(site, transformer, cell):
    (period,) = transformer.periods.all()
    move_failures(None, **offered(site))
    observed = (period.end - period.start).total_seconds() / 3600
    assert stored_study(cell).mtbf == pytest.approx((observed - 90) / 2, rel=0.01)


def test_each_move_is_audited(site, cell, cast):
    move_failures(cast.supervisor, **offered(site))
    entry = entries_about(cell.failures.first()).get(action="failure.changed")
    assert (entry.actor, entry.changes["asset"][1]) == (cast.supervisor, str(cell))


def test_a_preview_changes_nothing(site, cell):
    preview_move(None, **offered(site))
    assert (cell.failures.count(), cell.periods.count()) == (0, 0)


def test_one_refusal_moves_none(site, cell):
    first, last = offered(site)["failures"]
    update_asset(None, cell, commissioned_on=paris("2018-06-01").date())
    with pytest.raises(ValidationError, match=f"F-{first} cannot be moved"):
        move_failures(None, **offered(site) | {"failures": [last, first]})
    assert not cell.failures.exists()


def test_a_failure_with_another_cause_is_refused(site, transformer, cell):
    other = transformer.failures.get(cause="Mcset")
    with pytest.raises(ValidationError, match="does not name"):
        move_failures(None, **offered(site) | {"failures": [other.pk]})


def test_a_technician_cannot_move_them(site, cell, cast):
    with pytest.raises(PermissionDenied):
        move_failures(cast.technician, **offered(site))


def test_the_page_warns_of_a_part_that_does_not_stop_its_parent(site, cell, cast, browse):
    update_asset(None, cell, effect=Effect.NONE)
    page = browse(cast.supervisor).get(move_url(site, cell))
    assert "“Fluair 400” can stop without stopping “Transformateur”" in words(page)


@pytest.mark.parametrize(("confirmation", "moved"), [({}, 0), ({"is_confirmed": "on"}, 2)])
def test_the_page_changes_the_figures_only_once_confirmed(site, cell, cast, browse, confirmation, moved):
    update_asset(None, cell, effect=Effect.NONE)
    submit(browse(cast.supervisor), move_url(site, cell), **confirmation)
    assert cell.failures.count() == moved


def test_the_api_moves_what_it_previewed(site, transformer, cell, cast, api):
    client = api(cast.supervisor)
    url = move_url(site, cell, "api-coverage-move")
    preview = client.get(url).json()
    body = {"from_asset": transformer.pk, "to_asset": cell.pk, "failures": preview["failures"]}
    assert client.post(url, body).json() == preview


def test_a_stoppage_that_the_parent_loses_becomes_its_uptime(site, transformer, cell):
    update_asset(None, cell, effect=Effect.NONE)
    before = stored_study(transformer)
    move_failures(None, **offered(site))
    # The log's uptimes are whole days, and so differ a little from its dates.
    assert stored_study(transformer).uptime == pytest.approx(before.uptime + 90, abs=48)
