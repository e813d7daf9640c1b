"""The Costs page, the dashboard and the historical file agree on what was spent."""

from datetime import date
from decimal import Decimal

import pytest

from assets.services.assets import update_asset
from core.catalogues.models import CostAccount
from core.catalogues.services import save_entry
from failures.services.failures import void_failure
from inventory.models import Part, Store
from inventory.services.movements import move_stock, reverse_movement
from inventory.services.parts import save_part
from inventory.services.repricing import correct_price
from inventory.services.stores import save_store
from tests.support import fail, load, paris, words
from tests.workorders.doing import finish
from workorders.selectors import accounts_in, spending_by_year
from workorders.services.charges import add_charge
from workorders.services.progress import move_order
from workorders.yearly_costs import year_of_spending

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _today(clock):
    clock("2024-06-01 12:00")


def days_of(year):
    return {"since": f"{year}-01-01", "until": f"{year}-12-31"}


@pytest.fixture
def dashboard(site, pump, cast, api):
    client = api(cast.supervisor)

    def read(route="", year=2024):
        query = {"asset": pump.pk, "list": "work", **days_of(year)}
        return client.get(f"/api/v1/sites/{site.pk}/dashboard/{route}", query).json()

    return read


@pytest.fixture
def totals(site, pump, cast, browse, dashboard):
    """Those of the Costs page, the dashboard and the historical file."""

    def read(year=2024):
        board = dashboard(year=year)
        file = browse(cast.supervisor).get(f"/assets/{pump.pk}/history/", days_of(year)).context["file"]
        on_board = (board["cost"] or 0) + (board["other_cost"] or 0)
        return [year_of_spending(site, year).total.total or 0, on_board, file.totals["cost"] or 0]

    return read


@pytest.fixture
def move(site):
    part = save_part(None, Part(site=site), code="S", name="Seal")
    store = save_store(None, Store(site=site), name="Main")
    return lambda kind, quantity, **more: move_stock(None, part, store, kind, Decimal(quantity), **more)[0]


@pytest.fixture
def issued(pump, move):
    receipt = move("receipt", 10, unit_cost=Decimal(100))
    return receipt, move("issue", 3, asset=pump)


def spend(order, amount, **more):
    add_charge(None, order, kind="outside", description="Crane", amount=Decimal(amount), **more)
    return order


def test_parts_issued_with_no_order_are_spent(issued, totals):
    assert totals() == [300] * 3


def test_a_corrected_price_reaches_parts_issued_with_no_order(issued, totals):
    correct_price(None, issued[0], Decimal(10))
    assert totals() == [30] * 3


def test_a_reversed_issue_is_not_spent(issued, totals):
    reverse_movement(None, issued[1], "Slip")
    assert totals() == [0] * 3


def test_parts_with_no_order_go_to_their_assets_account(site, pump, issued):
    account = save_entry(None, CostAccount(site=site), name="Pumps")
    update_asset(None, pump, cost_account=account)
    assert [(row.account, row.spent.parts) for row in accounts_in(site, 2024)] == [(account, 300)]


def test_parts_with_no_order_are_on_the_assets_work_tab(pump, issued):
    assert [(year, spent.parts) for year, spent in spending_by_year(pump)] == [(2024, 300)]


def test_parts_with_no_price_are_not_shown_as_free(site, pump, move, dashboard):
    move("receipt", 10)
    move("issue", 3, asset=pump)
    total = year_of_spending(site, 2024).total
    assert (total.total, total.unpriced, dashboard()["other_cost"]) == (None, 1, None)


@pytest.mark.parametrize("status", ["in_progress", "cancelled"])
@pytest.mark.parametrize("has_failure", [False, True])
def test_money_on_an_order_that_is_not_finished_is_spent(pump, planned, totals, status, has_failure):
    order = planned(failure=fail(pump, "2024-05-01") if has_failure else None)
    move_order(None, spend(order, 800), status, "Given up")
    assert totals() == [800] * 3


def test_a_reopened_repair_is_counted_once(pump, planned, totals):
    order = finish(spend(planned(failure=fail(pump, "2024-05-01")), 800))
    move_order(None, order, "in_progress", "It still leaks")
    assert totals() == [800] * 3


def test_the_repair_of_a_voided_failure_is_still_spent(pump, planned, totals):
    order = finish(spend(planned(failure=fail(pump, "2024-05-01")), 800))
    void_failure(None, order.failure, "It was no failure")
    assert totals() == [800] * 3


def test_an_order_over_two_years_is_spent_in_each(planned, totals):
    finish(spend(spend(planned(), 100, day=date(2023, 12, 30)), 20))
    assert (totals(2023), totals(2024)) == ([100] * 3, [20] * 3)


def test_a_repair_in_the_year_after_its_failure_is_explained(site, pump, planned, cast, browse, totals):
    finish(spend(planned(failure=fail(pump, "2023-12-31")), 800))
    finish(spend(planned(), 20))
    assert (totals(2023), totals(2024)) == ([0, 800, 800], [820, 20, 20])
    for year, shown in ((2023, "€800.00"), (2024, "€20.00")):
        assert f"shows {shown} in all" in words(
            browse(cast.supervisor).get(f"/sites/{site.pk}/costs/?year={year}")
        )


def test_imported_failures_have_a_line_of_their_own(site, pump, cast, browse, totals):
    load(
        site,
        "Start,End,Cost\n2024-02-01 08:00,2024-02-01 10:00,150\n2024-02-11 08:00,2024-02-11 09:00,50",
        pump,
    )
    fail(pump, "2024-03-01 08:00", "2024-03-01 09:00", cost=Decimal(7))
    lines = year_of_spending(site, 2024).lines
    assert [(line.label, line.spent.total) for line in lines] == [
        ("Imported failures", 200),
        ("Costs typed on failure sheets", 7),
    ]
    assert "Imported failures" in words(browse(cast.supervisor).get(f"/sites/{site.pk}/costs/"))
    assert totals() == [207] * 3


def test_the_list_behind_the_cost_of_other_work_adds_up(issued, planned, dashboard):
    move_order(None, spend(planned(), 800), "cancelled", "Given up")
    finish(spend(planned(), 20))
    listed = dashboard("list/")
    assert ([row["cost"] for row in listed["results"]], listed["totals"]["cost"]) == ([20, 800, 300], 1120)


def test_failures_with_no_order_weigh_in_the_preventive_share(pump, planned, cast, dashboard):
    order = planned(kind="scheduled")
    add_charge(cast.technician, order, hours=Decimal(2))
    finish(order, started_at=paris("2024-06-01 10:00"))
    for day in (1, 2, 3):
        fail(pump, f"2024-05-0{day} 08:00", f"2024-05-0{day} 09:00")
    assert dashboard()["preventive_share"] == 0.25


def test_failures_alone_give_no_preventive_share(pump, dashboard):
    fail(pump, "2024-05-01 08:00", "2024-05-01 09:00")
    assert dashboard()["preventive_share"] is None
