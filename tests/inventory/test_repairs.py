from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assets.models import Item
from assets.services.items import component_type, create_item, fit_item, undo_movement
from core.audit.reading import entries_about
from inventory.models import Movement, Part, SpareRepair, Stock
from inventory.past_value import stock_on
from inventory.services.parts import save_part
from inventory.services.repairs import (
    correct_repair,
    remove_spare,
    return_spare,
    scrap_spare,
    send_spare,
    undo_step,
)
from inventory.services.repricing import correct_price, present_value
from inventory.services.stores import save_store, set_reordering
from tests.inventory.doing import held, move, open_alerts
from tests.support import load, paris, submit, words

pytestmark = pytest.mark.django_db
REMOVED = paris("2023-03-01 08:00")
SENT = paris("2023-03-02 08:00")
BACK = paris("2023-04-01 08:00")
LATER = paris("2023-05-01 08:00")


@pytest.fixture
def cylinder(site, store):
    kind = component_type(site, "Cylinder")
    return save_part(None, Part(site=site), code="CYL", name="Cylinder", component=kind, is_serialised=True)


@pytest.fixture
def item(site, cylinder, pump):
    item = create_item(None, site, component="Cylinder", serial_number="V1")
    fit_item(None, item, pump, paris("2023-01-01 08:00"))
    return item


@pytest.fixture
def removed(cylinder, store, item):
    return remove_spare(None, cylinder, store, serial_number="v1", removed_at=REMOVED)[0]


@pytest.fixture
def three(part, store):
    """Of a part that has no serial numbers."""
    return remove_spare(None, part, store, quantity=Decimal(3), removed_at=REMOVED)[0]


@pytest.fixture
def back(three):
    return return_spare(None, three, cost=Decimal(90), returned_at=BACK)


def figures(part, store):
    stock = held(part, store)
    return stock.on_hand, stock.under_repair, stock.value


def fittings(item):
    return list(item.fittings.values_list("asset", "removed_at"))


def test_a_removal_takes_the_component_off_its_asset(removed, item, pump):
    assert removed.asset == pump
    assert fittings(item) == [(pump.pk, REMOVED)]
    assert Item.objects.get().asset is None


def test_a_spare_under_repair_counts_in_the_position(three, part, store):
    assert (held(part, store).on_hand, held(part, store).position) == (0, 3)


def test_a_spare_under_repair_covers_the_reorder_point(night, part, store):
    set_reordering(None, part, store, manual_point=Decimal(0))
    assert open_alerts() == ["point"]
    remove_spare(None, part, store)
    assert open_alerts() == []


def test_an_overdue_repair_is_to_be_chased(night, part, store, site, cast, browse):
    set_reordering(None, part, store, manual_point=Decimal(0))
    send_spare(None, remove_spare(None, part, store)[0], due_on=date(2024, 1, 10))
    night("2024-01-11 08:00")
    assert open_alerts() == ["late"]
    assert "+ 1 under repair" in words(browse(cast.storekeeper).get(f"/sites/{site.pk}/shopping/"))


def test_it_comes_back_at_the_cost_of_its_repair(back, part, store):
    assert figures(part, store) == (3, 0, 90)


def test_a_return_counts_from_its_own_date(back, site):
    assert [stock_on(site, day).value for day in (date(2023, 3, 31), date(2023, 4, 1))] == [0, 90]


def test_a_late_return_changes_the_cost_of_later_issues(three, part, store):
    move(part, store, "receipt", 1, at=SENT)
    issue = move(part, store, "issue", 1, at=LATER)
    return_spare(None, three, cost=Decimal(60), returned_at=BACK)
    assert (present_value(issue), held(part, store).value) == (-40, 120)


def test_a_corrected_cost_reaches_what_was_issued_since(back, part, store):
    issue = move(part, store, "issue", 3, at=LATER)
    correct_repair(None, back, cost=Decimal(120))
    assert (present_value(issue), figures(part, store)) == (-120, (0, 0, 0))


def test_a_corrected_date_moves_the_entry(back, part, store, site):
    correct_repair(None, back, cost=Decimal(120))
    correct_repair(None, back, returned_at=LATER)
    assert stock_on(site, date(2023, 4, 15)).lines == []
    assert figures(part, store) == (3, 0, 120)
    assert sum(Movement.objects.values_list("value", flat=True)) == 120


def test_a_corrected_quantity_changes_the_shelf(back, part, store):
    correct_repair(None, back, quantity=Decimal(2))
    assert figures(part, store) == (2, 0, 90)


def test_a_corrected_word_adds_nothing_to_the_ledger(back):
    correct_repair(None, back, outcome="New seals")
    assert Movement.objects.count() == 1


def test_the_cost_is_not_corrected_behind_the_repairs_back(back):
    with pytest.raises(ValidationError, match="REP-1"):
        correct_price(None, back.movement, Decimal(1))


def test_undoing_a_return_puts_it_under_repair_again(back, part, store):
    undo_step(None, back)
    assert figures(part, store) == (0, 3, 0)


def test_a_return_is_not_undone_once_the_spare_has_left(back, part, store):
    move(part, store, "issue", 1)
    with pytest.raises(ValidationError, match="cannot be taken out"):
        undo_step(None, back)
    assert SpareRepair.objects.get().status == "returned"


def test_a_second_click_undoes_no_second_step(back):
    undo_step(None, back, "returned")
    with pytest.raises(ValidationError, match="Someone else"):
        undo_step(None, back, "returned")


def test_what_does_not_come_back_stays_under_repair(three, part, store):
    return_spare(None, three, cost=Decimal(50), quantity=Decimal(2))
    assert figures(part, store) == (2, 1, 50)


def test_scrapping_lowers_the_position(three, part, store):
    scrap_spare(None, three, quantity=Decimal(1))
    assert figures(part, store) == (0, 2, 0)


def test_scrapping_a_serialised_spare_scraps_its_component(removed):
    scrap_spare(None, removed, scrapped_at=BACK)
    assert Item.objects.get().scrapped_at == BACK


def test_undoing_a_scrapping_revives_the_component(removed):
    undo_step(None, scrap_spare(None, removed, scrapped_at=BACK))
    assert Item.objects.get().scrapped_at is None


def test_undoing_a_removal_puts_the_component_back(removed, item, pump, cylinder, store):
    undo_step(None, removed)
    assert (fittings(item), Item.objects.get().asset) == ([(pump.pk, None)], pump)
    assert held(cylinder, store).position == 0


def test_a_corrected_removal_date_moves_the_end_of_the_fitting(removed, item, pump):
    correct_repair(None, removed, removed_at=SENT)
    assert fittings(item) == [(pump.pk, SENT)]


def test_a_corrected_serial_number_frees_the_wrong_component(removed, item, pump):
    corrected = correct_repair(None, removed, serial_number="V2")
    assert (corrected.serial_number, corrected.asset) == ("V2", None)
    assert fittings(item) == [(pump.pk, None)]


def test_a_component_under_repair_cannot_be_fitted(removed, item, pump):
    with pytest.raises(ValidationError, match="REP-1"):
        fit_item(None, item, pump, LATER)


def test_the_components_page_does_not_undo_a_removal_for_repair(removed, item):
    with pytest.raises(ValidationError, match="REP-1"):
        undo_movement(None, item)


def test_a_repaired_component_can_be_fitted_again(removed, item, pump):
    return_spare(None, removed, cost=Decimal(1), returned_at=BACK)
    fit_item(None, item, pump, LATER)
    assert Item.objects.get().asset == pump


def test_a_return_cannot_follow_the_next_fitting(removed, item, pump):
    return_spare(None, removed, cost=Decimal(1), returned_at=SENT)
    fit_item(None, item, pump, BACK)
    with pytest.raises(ValidationError, match="its repair was over by then"):
        correct_repair(None, removed, returned_at=LATER)


def test_a_component_has_one_repair_at_a_time(removed, cylinder, store):
    with pytest.raises(ValidationError, match="another repair"):
        remove_spare(None, cylinder, store, serial_number="V1")


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"cost": Decimal(-1)}, "cost"),
        ({"cost": None}, "cost"),
        ({"cost": Decimal(1), "quantity": Decimal(4)}, "quantity"),
        ({"cost": Decimal(1), "quantity": Decimal("0.5")}, "quantity"),
        ({"cost": Decimal(1), "returned_at": paris("2023-02-01 08:00")}, "returned_at"),
        ({"cost": Decimal(1), "returned_at": paris("2199-01-01 08:00")}, "returned_at"),
    ],
)
def test_a_wrong_return_is_refused_on_its_field(three, values, field):
    with pytest.raises(ValidationError) as refusal:
        return_spare(None, three, **values)
    assert list(refusal.value.message_dict) == [field]


def test_a_removal_sent_twice_is_filed_once(part, store):
    client_id = uuid4()
    assert [remove_spare(None, part, store, client_id=client_id)[1] for _ in range(2)] == [True, False]


def test_a_technician_cannot_put_a_spare_back_in_stock(three, cast):
    with pytest.raises(PermissionDenied):
        return_spare(cast.technician, three, cost=Decimal(1))


def test_a_store_that_awaits_a_repair_cannot_be_closed(three, store):
    with pytest.raises(ValidationError, match="REP-1"):
        save_store(None, store, is_closed=True)


def test_each_step_is_audited(three):
    undo_step(None, return_spare(None, send_spare(None, three), cost=Decimal(1)))
    actions = [entry.action for entry in entries_about(three)]
    assert actions == ["spare.undone", "spare.returned", "spare.sent", "spare.removed"]


def test_the_components_page_adds_up_its_repairs(removed, item, cylinder, store, cast, browse):
    return_spare(None, removed, cost=Decimal(300), returned_at=BACK)
    return_spare(None, remove_spare(None, cylinder, store, serial_number="V1")[0], cost=Decimal(200))
    assert "2 repairs have cost €500" in words(browse(cast.storekeeper).get(item.get_absolute_url()))


def test_the_correction_page_changes_only_what_was_typed(three, part, store, cast, browse):
    returned = return_spare(None, three, cost=Decimal(90))
    submit(browse(cast.storekeeper), f"/spare-repairs/{three.pk}/correct/", cost="75")
    assert SpareRepair.objects.get().returned_at == returned.returned_at
    assert figures(part, store) == (3, 0, 75)


def test_the_list_is_exported(back, site, cast, browse):
    response = browse(cast.storekeeper).get(f"/sites/{site.pk}/spare-repairs/?export=csv")
    assert b"REP-1" in response.getvalue()


def test_the_api_takes_a_spare_through_its_repair(part, store, cast, api):
    client = api(cast.storekeeper)
    body = {"part": part.pk, "store": store.pk, "removed_at": REMOVED.isoformat()}
    url = f"/api/v1/spare-repairs/{client.post('/api/v1/spare-repairs/', body, 'json').data['id']}/"
    assert client.post(f"{url}send/", {"sent_at": SENT.isoformat()}, "json").data["status"] == "sent"
    assert client.post(f"{url}return/", {"cost": "40"}, "json").data["status"] == "returned"
    assert client.patch(url, client.get(url).json() | {"cost": "45"}, "json").status_code == 200
    assert figures(part, store) == (1, 0, 45)
    assert client.post(f"{url}undo/", {}, "json").data["status"] == "sent"
    assert client.post(f"{url}scrap/", {}, "json").data["status"] == "scrapped"


def test_an_exported_ledger_with_a_repair_can_be_imported(back, site, other_site, cast, browse):
    correct_repair(None, back, cost=Decimal(120))
    ledger = browse(cast.storekeeper).get(f"/sites/{site.pk}/movements/?export=csv").getvalue()
    load(other_site, ledger.decode("utf-8-sig"), kind="movements")
    assert list(Stock.objects.filter(site=other_site).values_list("on_hand", "book_value")) == [(3, 120)]
