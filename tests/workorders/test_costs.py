from datetime import date
from decimal import Decimal

import pytest

from assets.services.assets import create_asset, update_asset
from core.catalogues.models import CostAccount
from core.catalogues.services import save_entry
from failures.models import Failure
from tests.support import fail, paris, pdf_words, submit, words
from tests.workorders.doing import finish, latest
from workorders.models import Budget, Charge, Rate, WorkOrder
from workorders.selectors import spending_by_year
from workorders.services.charges import add_charge, set_timer
from workorders.services.orders import create_order
from workorders.services.progress import move_order, write_report
from workorders.services.settings import set_figure

pytestmark = pytest.mark.django_db
# Written out again on purpose, as the requirement: from, to, and who may.


def test_labour_is_priced_at_the_rate_of_its_day_and_unknown_without_one(site, planned, cast):
    order = planned()
    for day in (date(2023, 12, 31), date(2024, 1, 1), date(2024, 6, 1)):
        add_charge(cast.technician, order, hours=Decimal("1.5"), day=day)
    assert (latest().hours, latest().cost, latest().has_unpriced) == (Decimal("4.5"), None, True)
    set_figure(None, Rate, site, valid_from=date(2024, 1, 1), hourly=Decimal("33.33"))
    set_figure(None, Rate, site, valid_from=date(2024, 6, 1), hourly=Decimal(50), person=cast.technician)
    assert [charge.amount for charge in order.charges.all()] == [None, Decimal("50.00"), 75]
    move_order(None, finish(order), "closed")
    set_figure(None, Rate, site, valid_from=date(2020, 1, 1), hourly=Decimal(10), person=cast.technician)
    assert [charge.amount for charge in order.charges.all()] == [15, 15, 75], (
        "as if the rate had been there in time"
    )


def test_a_person_has_one_timer(planned, cast, clock):
    first, second = (move_order(None, planned(), "in_progress") for _each in range(2))
    set_timer(cast.technician, first, running=True)
    clock("2024-01-01 08:45")
    set_timer(cast.technician, second, running=True)
    assert [(charge.order, charge.hours) for charge in Charge.objects.all()] == [
        (first, Decimal("0.75")),
        (second, None),
    ]


def test_a_timer_started_after_the_typed_end_keeps_the_time_that_it_ran(planned, cast, clock):
    order = move_order(None, planned(), "in_progress")
    clock("2024-01-01 10:00")
    set_timer(cast.technician, order, running=True)
    clock("2024-01-01 10:30")
    write_report(None, order, ended_at=paris("2024-01-01 09:00"), work_done="Greased")
    move_order(None, order, "done")
    assert Charge.objects.get().hours == Decimal("0.5")


def test_costs_roll_up_the_tree_and_stand_against_the_budget(site, pump, planned, cast, browse, rate, pango):
    account = save_entry(None, CostAccount(site=site), name="Pumps")
    update_asset(None, pump, cost_account=account)
    order = planned(create_asset(None, site, code="M", name="Motor", parent=pump))
    add_charge(cast.technician, order, hours=Decimal(2), day=date(2024, 5, 1))
    add_charge(cast.technician, order, kind="fuel", amount=Decimal("0.1"), day=date(2024, 5, 1))
    add_charge(cast.technician, order, kind="outside", amount=Decimal("0.2"), day=date(2025, 1, 1))
    client = browse(cast.supervisor)
    submit(client, f"/sites/{site.pk}/costs/budget/?cost_account={account.pk}&year=2024", amount="50")
    assert [(year, spent.total) for year, spent in spending_by_year(pump)] == [
        (2025, Decimal("0.2")),
        (2024, Decimal("80.1")),
    ]
    assert "€80.10 €50.00 -€30.10 Over budget" in words(client.get(f"/sites/{site.pk}/costs/?year=2024"))
    sheet = pdf_words(
        client.get(f"/sites/{site.pk}/time-sheet.pdf?since=2024-05-01&until=2024-05-31").content
    )
    assert all(
        line in sheet for line in ("By person technician 2 h", "M · Motor 2 h", "By cost account Pumps 2 h")
    )
    submit(client, f"/sites/{site.pk}/costs/budget/?cost_account={account.pk}&year=2024", amount="")
    assert not Budget.objects.exists()


def test_a_failures_cost_says_when_part_of_it_has_no_price(site, pump, cast, browse):
    failure = fail(pump, "2024-01-01")
    Failure.objects.update(cost=120)
    order = create_order(None, pump, title="Seal", failure=failure)
    for has_unpriced, shown in ((False, "Cost €120"), (True, "Cost ≥ €120")):
        WorkOrder.objects.filter(pk=order.pk).update(status="done", has_unpriced=has_unpriced)
        assert shown in words(browse(cast.supervisor).get(failure.get_absolute_url()))
