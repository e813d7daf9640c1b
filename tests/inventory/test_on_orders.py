from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assets.models import Item
from assets.services.items import component_type
from core.access.services.people import add_person
from core.notifications.models import Notification
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_part
from inventory.services.receiving import receive
from inventory.services.stores import set_reordering
from tests.inventory.doing import held, move, open_alerts, ordered
from tests.support import submit, words
from tests.workorders.conftest import planned  # noqa: F401
from tests.workorders.doing import finish, latest
from workorders.services.charges import remove_charge
from workorders.services.orders import update_order
from workorders.services.parts import reserve_part, return_part, use_part
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db
ONE, TWO = Decimal(1), Decimal(2)


@pytest.fixture
def order(planned):  # noqa: F811
    return planned()


def test_a_parts_cost_reaches_the_order_and_the_historical_file(order, pump, part, store, cast, browse):
    move(part, store, "receipt", 3)
    use_part(cast.technician, order, part, store, Decimal(3))
    move(part, store, "receipt", 1, unit_cost=Decimal(500))
    return_part(cast.storekeeper, order, part, store, ONE)
    assert (latest().cost, held(part, store).value) == (200, 600)
    for refused, cause in (
        (lambda: return_part(None, order, part, store, Decimal(3)), "taken only 2"),
        (lambda: remove_charge(None, order.charges.first()), "came from a store"),
        (lambda: reverse_movement(None, order.charges.first().movement, "Slip"), "This was for OT-1"),
    ):
        with pytest.raises(ValidationError, match=cause):
            refused()
    with pytest.raises(PermissionDenied):
        use_part(add_person(None, order.site, ["technician"], username="other"), order, part, store, ONE)
    finish(latest())
    page = words(browse(cast.supervisor).get(f"/assets/{pump.pk}/history/"))
    assert "2 × BAT · Battery" in page and "€200.00" in page


def test_a_reservation_holds_its_parts_raises_the_alert_and_ends_with_its_order(order, part, store):
    move(part, store, "receipt", 3)
    set_reordering(None, part, store, manual_point=ONE)
    reserve_part(None, order, part, store, TWO)
    assert open_alerts() == ["point"]
    with pytest.raises(ValidationError, match=r"of which 1 is free.*OT-1 \(2\)"):
        move(part, store, "issue", 2)
    use_part(None, order, part, store, ONE)
    assert (held(part, store).on_hand, held(part, store).reserved) == (2, 1)
    move_order(None, latest(), "cancelled", "Not needed")
    assert (held(part, store).reserved, open_alerts()) == (0, [])


def test_an_order_that_waits_hears_once_and_a_late_delivery_hides_nothing(
    night, order, part, store, supplier, cast
):
    reserve_part(cast.technician, order, part, store, TWO)
    assert open_alerts() == ["short"]
    purchase = ordered(part, store, supplier, 5)
    assert open_alerts() == ["late"], "the work is planned before the delivery"
    update_order(None, latest(), planned_start=date(2024, 2, 1))
    assert open_alerts() == []
    heard = []
    for _delivery in range(3):
        receive(None, purchase, {purchase.lines.get().pk: ONE})
        heard.append(Notification.objects.filter(user=cast.technician, kind="order.parts_arrived").count())
    assert heard == [0, 1, 1]


def test_fitting_a_serialised_part_records_the_swap(site, order, pump, part, store, cast, browse, api):
    save_part(None, part, component=component_type(site, "Battery"), is_serialised=True)
    move(part, store, "receipt", 2)
    client, url = browse(cast.technician), f"/orders/{order.pk}/parts/use/?part={part.pk}"
    assert "give its serial number" in words(submit(client, url))
    assert (held(part, store).on_hand, latest().cost) == (2, None)
    with pytest.raises(ValidationError, match="whole units"):
        move(part, store, "issue", "0.5")
    submit(client, url, serial_number="S1")
    body = {"part": part.pk, "store": store.pk, "quantity": "1", "serial_number": "S2"}
    assert api(cast.technician).post(f"/api/v1/work-orders/{order.pk}/parts/", body).json()["used"] == "2.000"
    assert [(item.serial_number, item.asset, item.fittings.get().reason) for item in Item.objects.all()] == [
        ("S1", None, "OT-1"),
        ("S2", pump, ""),
    ]
