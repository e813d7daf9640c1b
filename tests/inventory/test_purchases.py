import re
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from core.catalogues.services import save_entry
from core.notifications.models import Notification
from inventory.models import Purchase, StockSettings
from inventory.reordering.history import lead_time_of
from inventory.services import purchasing, receiving
from tests.inventory.doing import held, ordered
from tests.support import submit, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def draft(site, part, store, supplier):
    lines = [{"part": part, "quantity": Decimal(2)}]
    return purchasing.save_purchase(None, Purchase(site=site), store=store, supplier=supplier, lines=lines)


def test_a_purchase_is_sent_back_and_can_be_asked_for_again(draft, cast, api, browse):
    keeper, route = api(cast.storekeeper), f"/api/v1/purchase-orders/{draft.pk}"
    assert api(cast.supervisor).post(f"{route}/send-back/", {"reason": "Early"}).status_code == 409
    keeper.post(f"{route}/ask/")
    submit(browse(cast.supervisor), f"/purchases/{draft.pk}/send-back/", reason="Too many")
    page = words(browse(cast.storekeeper).get(draft.get_absolute_url()))
    assert ("Sent back: Too many" in page, "Ask for approval" in page) == (True, True)
    assert keeper.post(f"{route}/ask/").json()["reason"] == ""
    told = (
        Notification.objects.filter(kind__startswith="purchase").order_by("pk").values_list("user", flat=True)
    )
    assert list(told) == [cast.supervisor.pk, cast.storekeeper.pk, cast.supervisor.pk]


def test_nothing_is_ordered_from_a_retired_supplier(draft, supplier):
    save_entry(None, supplier, is_retired=True)
    with pytest.raises(ValidationError, match="Cells Ltd is no longer offered"):
        purchasing.approve_purchase(None, draft)


def test_a_delivery_has_its_own_price_and_is_found_again(site, part, store, supplier, cast, browse):
    purchase, keeper = ordered(part, store, supplier, 4), browse(cast.storekeeper)
    url, line = f"/purchases/{purchase.pk}/receive/", purchase.lines.get().pk
    assert "negative or too large" in words(submit(keeper, url, **{f"price_{line}": "-1"}))
    submit(keeper, url, note="BL-778", **{f"line_{line}": "3", f"price_{line}": "110"})
    assert held(part, store).value == 330
    assert "BL-778 · Reverse · Correct the price 3 · €330.00" in words(
        keeper.get(purchase.get_absolute_url())
    )
    found = [
        "Receipt · BC-1" in words(keeper.get(f"/sites/{site.pk}/movements/", {"search": text}))
        for text in ("bl-778", "BC-1", "BC-2")
    ]
    assert found == [True, True, False]


def test_a_line_tells_of_the_lead_time_only_once_it_is_whole(site, part, store, supplier, night):
    purchase = ordered(part, store, supplier, 4)
    night("2024-01-03 08:00")
    receiving.receive(None, purchase, {purchase.lines.get().pk: Decimal(1)})
    assert lead_time_of(part, StockSettings.of(site)).days == 20
    night("2024-01-31 08:00")
    receiving.receive(None, purchase)
    assert lead_time_of(part, StockSettings.of(site)).days == (20 + 30) / 2


def test_nobody_approves_what_they_have_not_seen(draft, part, cast, browse):
    client, url = browse(cast.supervisor), draft.get_absolute_url()

    def seen():
        return re.search(r'name="seen" value="(\w+)"', client.get(url).content.decode())[1]

    earlier = seen()
    purchasing.set_line(None, draft, part, quantity=Decimal(20))
    assert "changed since you opened it" in words(
        client.post(f"{url}approve/", {"seen": earlier}, follow=True)
    )
    assert Purchase.objects.get().status == "draft"
    client.post(f"{url}approve/", {"seen": seen()})
    assert Purchase.objects.get().status == "approved"
