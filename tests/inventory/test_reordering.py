from datetime import date, timedelta
from decimal import Decimal
from itertools import zip_longest

import numpy as np
import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from analytics.recommendations.spares import wear_of
from assets.services.copying import copy_branch
from assets.services.items import component_type
from cmms.demo.records import field_rows
from core.notifications.models import Notification
from core.notifications.tasks import send_due_mail
from inventory.analysis import analyse, backtest_site
from inventory.models import Alert, Offer, Part, PartsListLine, Purchase
from inventory.registries import Wear
from inventory.reordering.calculation import ReorderCalculation
from inventory.reordering.history import demand_of
from inventory.reordering.wear import parts_for_failures
from inventory.reordering.wording import reasoning_of
from inventory.services import purchasing, receiving
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_list_line, save_offer, save_part
from inventory.services.stores import save_settings, save_store, set_reordering
from inventory.shopping import shopping_list
from tests.inventory.doing import held, move, open_alerts, ordered
from tests.support import fail, filler, paris, pdf_words, plain, submit, words
from tests.workorders.doing import finish
from workorders.services.orders import create_order
from workorders.services.parts import reserve_part, use_part
from workorders.services.plans import create_plan
from workorders.tasks import generate_orders

pytestmark = pytest.mark.django_db


def suggested(site):
    return [errand.need.quantity for errand in shopping_list(site)[0]]


def with_history(part, store, months):
    now = part.site.now()
    move(part, store, "receipt", sum(months) + 100, at=now - timedelta(30.4 * len(months)))
    for age, used in enumerate(reversed(months)):
        if used:
            move(part, store, "issue", used, at=now - timedelta(30.4 * age + 15))


def test_a_new_part_starts_from_its_stated_usage_and_explains_itself(
    site, part, store, supplier, cast, browse, night
):
    save_settings(None, site, order_cost=Decimal(25_000))
    save_offer(None, part.offers.get(), lead_days=122, pack_size=Decimal(5))
    save_part(None, part, yearly_usage=Decimal(45), price=Decimal(15_000))
    stock = set_reordering(None, part, store, rule="poisson")
    assert (stock.reorder_point, stock.computed_quantity, suggested(site)) == (22, 25, [25])
    set_reordering(None, part, store, manual_point=Decimal(60))
    page = words(browse(cast.storekeeper).get(part.get_absolute_url()))
    for sentence in (
        "3.8 a month",
        "95% of the time takes 22",
        "economic quantity is 27.4",
        "Set by hand. Computed: 22",
    ):
        assert sentence in page
    assert (suggested(site), Notification.objects.count()) == ([75], 0)
    assert "75 in lots of 25" in words(browse(cast.storekeeper).get(reverse("shopping", args=[site.pk])))
    assert "Unit price: 100 € → 15,000 €" in page
    save_part(None, part, service_level=Decimal(99))
    night("2024-01-01 09:00")
    assert held(part, store).computed_point == 25


def test_demand_leaves_out_returns_and_mistakes(site, part, store):
    with_history(part, store, [4, 6, 0])
    move(part, store, "return", 2)
    reverse_movement(None, move(part, store, "issue", 50), "Typing error")
    assert demand_of(held(part, store), site.now()).tolist() == [4, 4, 0]


def test_real_lead_times_feed_the_point(part, store, supplier, night):
    with_history(part, store, [15, 25] * 6)
    before = set_reordering(None, part, store, rule="gauss_uncertain").reorder_point
    purchase = ordered(part, store, supplier, 1)
    night("2024-03-01 08:00")
    receiving.receive(None, purchase)
    night("2024-03-01 09:00")
    stock, history = held(part, store), np.array([15, 25] * 6 + [0, 0])
    lead, spread = np.array([40, np.std([20, 60], ddof=1)]) / 30.4375
    expected = history.mean() * lead + 1.6449 * np.sqrt(
        lead * history.var(ddof=1) + (history.mean() * spread) ** 2
    )
    assert (before, stock.reorder_point) == (21, np.ceil(expected))


def test_one_alert_whatever_moves_the_position(site, part, store, supplier, night):
    move(part, store, "receipt", 5)
    set_reordering(None, part, store, manual_point=Decimal(3), manual_quantity=Decimal(4))
    steps = [
        (lambda: move(part, store, "issue", 2), ["point"]),
        (lambda: move(part, store, "issue", 1), ["point"]),
        (lambda: ordered(part, store, supplier, 4), []),
        (lambda: purchasing.cancel_purchase(None, Purchase.objects.get(), "Out of stock"), ["point"]),
        (lambda: set_reordering(None, part, store, manual_point=Decimal(1)), []),
        (lambda: set_reordering(None, part, store, manual_point=Decimal(2)), ["point"]),
        (lambda: ordered(part, store, supplier, 4, due_on=date(2024, 6, 1)), ["late"]),
        (lambda: purchasing.set_line(None, Purchase.objects.first(), part, due_on=date(2024, 1, 15)), []),
        (lambda: night("2024-01-15"), []),
        (lambda: night("2024-01-16"), ["late"]),
        (lambda: receiving.receive(None, Purchase.objects.first()), []),
    ]
    for place, (step, reasons) in enumerate(steps):
        step()
        assert open_alerts() == reasons, place
    assert Alert.objects.count() == 4


def test_the_keepers_hear_once_by_mail(part, store, cast, smtp, night):
    for user in (cast.storekeeper, cast.technician):
        type(user).objects.filter(pk=user.pk).update(email=f"{user.username}@example.org")
    move(part, store, "receipt", 3)
    set_reordering(None, part, store, manual_point=Decimal(2))
    for _twice in range(2):
        move(part, store, "issue", 1)
        night("2024-01-02")
        send_due_mail()
    save_store(None, store, keepers=[cast.technician])
    move(part, store, "receipt", 2)
    move(part, store, "issue", 1)
    send_due_mail()
    assert [(message["To"], plain(message["Subject"])) for message in smtp.messages] == [
        (f"{name}@example.org", "[Fanal] To order: BAT · Battery. In Main store: 2.")
        for name in ("storekeeper", "technician")
    ]


def test_a_periodic_review_fills_up_on_its_dates(site, part, store, supplier, night):
    with_history(part, store, [20] * 12)
    move(part, store, "adjustment", -90)
    stock = set_reordering(
        None, part, store, policy="periodic", rule="gauss", review_days=71, next_review=date(2024, 1, 2)
    )
    assert (stock.reorder_point, open_alerts()) == (60, [])
    night("2024-01-02")
    assert suggested(site) == [held(part, store).reorder_point - 10]
    purchase = ordered(part, store, supplier, 50)
    assert (open_alerts(), held(part, store).next_review) == ([], date(2024, 3, 13))
    purchasing.cancel_purchase(None, purchase, "Too dear")
    assert open_alerts() == ["review"]


def test_a_programme_orders_its_quantity_whatever_the_stock(site, part, store, night):
    move(part, store, "receipt", 500)
    with pytest.raises(ValidationError, match="manual_quantity"):
        set_reordering(None, part, store, policy="programme", review_days=30)
    set_reordering(None, part, store, policy="programme", review_days=30, manual_quantity=Decimal(7))
    night("2024-03-05")
    assert suggested(site) == [7]
    move(part, store, "receipt", 7)
    assert (open_alerts(), held(part, store).next_review) == ([], date(2024, 3, 31))


def test_a_safety_part_is_replaced_one_for_one(site, part, store, supplier):
    set_reordering(None, part, store, policy="safety")
    assert suggested(site) == [1]
    save_part(None, part, yearly_usage=Decimal(5))
    save_offer(None, part.offers.get(), lead_days=122)
    set_reordering(None, part, store, rule="poisson")
    move(part, store, "receipt", 7)
    assert open_alerts() == []
    move(part, store, "issue", 1)
    assert suggested(site) == [1]


def test_the_rule_from_reliability_reads_ages_and_plans(
    site, pump, part, store, supplier, cast, browse, night
):
    save_part(None, part, component=component_type(site, "Battery"))
    save_list_line(None, PartsListLine(site=site), asset=pump, part=part, quantity=Decimal(2))
    assert set_reordering(None, part, store, rule="reliability").reorder_point is None
    assert "No law can be fitted" in words(browse(cast.storekeeper).get(part.get_absolute_url()))
    day = date(2024, 1, 1)
    for days in (0, -95, -105, -100, -90, -110, -100):
        day += timedelta(days)
        fail(pump, f"{day} 01:00", f"{day} 02:00", component="Battery")
    fail(pump, "2023-11-11 01:00", "2023-11-11 02:00", component="Seal")
    night("2024-01-02")
    assert (held(part, store).reorder_point, held(part, store).workings["wear"]["lives"]) == (0, 6)
    night("2024-04-01")
    assert held(part, store).reorder_point == 1
    create_plan(
        None, site, asset=pump, title="Renew", every=1, unit="year", first_due=date(2024, 4, 10), renews=True
    )
    night("2024-04-02")
    assert held(part, store).reorder_point == 3


def _worn_battery(site, pump, part, store, taken):
    """Seven failures about 100 days apart. The latest went through work orders that took these quantities."""
    save_part(None, part, component=component_type(site, "Battery"))
    save_list_line(None, PartsListLine(site=site), asset=pump, part=part, quantity=Decimal(2))
    move(part, store, "receipt", 50)
    day = date(2024, 1, 1)
    for days, quantity in zip_longest((0, -95, -105, -100, -90, -110, -100), taken):
        day += timedelta(days)
        failure = fail(pump, f"{day} 01:00", f"{day} 02:00", component="Battery")
        if quantity is not None:
            order = create_order(
                None, pump, title="Repair", failure=failure, status="planned", planned_start=day
            )
            if quantity:
                use_part(None, order, part, store, Decimal(quantity))
            finish(order)
    set_reordering(None, part, store, rule="reliability")


@pytest.mark.parametrize(("taken", "point"), [((0, 0, 0), 0), ((1, 0, 0), 1), ((3, 3, 3), 3)])
def test_the_rule_from_reliability_covers_what_repairs_took(
    site, pump, part, store, supplier, night, taken, point
):
    _worn_battery(site, pump, part, store, taken)
    night("2024-04-01")
    assert held(part, store).reorder_point == point


@pytest.mark.parametrize(
    ("taken", "sentence"),
    [
        ((1, 0, 0, 0), "A failure takes 0.25 on average, going by 4 repairs."),
        ((), "No such failure has a finished work order, so each is assumed to take 1 on average."),
    ],
)
def test_the_rule_from_reliability_says_what_a_failure_takes(
    site, pump, part, store, cast, browse, night, taken, sentence
):
    _worn_battery(site, pump, part, store, taken)
    assert sentence in words(browse(cast.storekeeper).get(part.get_absolute_url()))


def test_a_calculation_stored_by_an_earlier_version_is_still_explained(site, pump, part, store, night):
    _worn_battery(site, pump, part, store, ())
    stock = held(part, store)
    stock.workings["wear"] = {"planned": 0.0, "installed": 1, "lives": 6, "beta": 17.0, "eta_hours": 2470.0}
    assert "fitted to 6 lives" in reasoning_of(stock, ReorderCalculation.stored(stock))[0]


def test_a_planned_part_that_is_reserved_is_not_covered_twice(site, pump, part, store, supplier, night):
    _worn_battery(site, pump, part, store, ())
    plan = create_plan(
        None, site, asset=pump, title="Renew", every=1, unit="year", first_due=date(2024, 1, 3), renews=True
    )
    generate_orders()
    part.refresh_from_db()
    before = wear_of(part, 20).planned
    reserve_part(None, plan.occurrences.get().order, part, store, Decimal(2))
    assert (before, wear_of(part, 20).planned) == (2, 0)


@pytest.mark.parametrize(
    ("per_failure", "level", "parts"),
    [
        ({0.0: 0.5, 1.0: 0.5}, 0.75, 1),
        ({0.0: 0.5, 1.0: 0.5}, 0.76, 2),
        ({2.5: 1.0}, 0.95, 5),
        ({0.0: 1.0}, 0.99, 0),
    ],
)
def test_two_failures_take_the_sum_of_their_parts(per_failure, level, parts):
    wear = Wear([0, 0, 1], planned=0, installed=1, lives=5, beta=2, eta_hours=100, per_failure=per_failure)
    assert parts_for_failures(wear, level) == pytest.approx(parts)


def test_drafts_group_by_supplier_and_are_received_in_part(site, part, store, supplier, cast, browse, pango):
    seal, orphan = (
        save_part(None, Part(site=site), code=code, name=f"<b>{code}") for code in ("SEAL", "NUT")
    )
    save_offer(
        None,
        Offer(site=site),
        part=seal,
        supplier=supplier,
        price=Decimal("0.333"),
        pack_size=Decimal(10),
        reference="S-1",
    )
    for each in (part, seal, orphan):
        set_reordering(None, each, store, manual_point=Decimal(2))
    keeper = browse(cast.storekeeper)
    for _twice in range(2):
        keeper.post(
            f"/sites/{site.pk}/shopping/draft/", {"alerts": ",".join(str(a.pk) for a in Alert.objects.all())}
        )
    purchase = Purchase.objects.get(supplier=supplier)
    assert (Purchase.objects.count(), purchase.total, len(open_alerts())) == (2, Decimal("303.33"), 3)
    with pytest.raises(PermissionDenied):
        purchasing.approve_purchase(cast.storekeeper, purchase)
    keeper.post(f"/purchases/{purchase.pk}/approve/")
    assert Notification.objects.filter(user=cast.supervisor, kind="purchase.pending").exists()
    waiting = words(keeper.get(f"/sites/{site.pk}/purchases/?status=to_approve"))
    assert ("To approve €303.33" in waiting, "1 to 1 of 1" in waiting) == (True, True)
    assert "Ask for approval" not in words(keeper.get(purchase.get_absolute_url()))
    save_settings(None, site, approval_limit=Decimal(400))
    keeper.post(f"/purchases/{purchase.pk}/approve/")
    assert "<b>SEAL S-1" in pdf_words(keeper.get(f"/purchases/{purchase.pk}/order.pdf").content)
    assert "BAT Battery Main store" in pdf_words(keeper.get(f"/sites/{site.pk}/parts/labels.pdf").content)
    send, name = filler(keeper, f"/purchases/{purchase.pk}/receive/"), f"line_{purchase.lines.first().pk}"
    assert "Only 3 of BAT" in words(send(**{name: "4"}))
    send(**{name: "1"})
    assert "since you opened this page" in words(send(**{name: "1"}))
    assert (Purchase.objects.get(pk=purchase.pk).status, held(part, store).on_order) == ("partial", 2)
    submit(keeper, f"/purchases/{purchase.pk}/receive/")
    assert (Purchase.objects.get(pk=purchase.pk).status, len(open_alerts())) == ("received", 1)
    reverse_movement(None, held(part, store).movements.first(), "Damaged")
    assert (Purchase.objects.get(pk=purchase.pk).status, held(part, store).on_order) == ("partial", 2)


def test_a_script_goes_from_nothing_to_a_delivery(site, cast, api):
    client = api(cast.supervisor)

    def post(route, **body):
        answer = client.post(f"/api/v1/{route}/", body)
        assert answer.status_code in (200, 201), answer.json()
        return answer.json()

    store, supplier = (post(route, site=site.pk, name="One")["id"] for route in ("stores", "companies"))
    part = post("parts", site=site.pk, code="P", name="Part")["id"]
    post("offers", part=part, supplier=supplier, price="2")
    assert post("stock", part=part, store=store, reorder_point="4")["manual_point"] == "4.000"
    (alert,) = client.get("/api/v1/alerts/?status=open").json()["results"]
    (draft,) = post("purchase-orders/draft", alerts=[alert["id"]])
    assert (alert["part"], alert["suggested_quantity"], draft["total"]) == (part, "5.000", "10.000")
    route = f"purchase-orders/{draft['id']}"
    assert (
        client.patch(f"/api/v1/{route}/", {"lines": [{"part": part, "quantity": "6"}]}).json()["total"]
        == "12.000"
    )
    post(f"{route}/approve")
    assert (
        post(f"{route}/receive", lines=[{"part": part, "quantity": "2"}])["lines"][0]["received"] == "2.000"
    )
    assert (
        post("purchase-orders", store=store, lines=[{"part": part, "quantity": "1"}])["reference"] == "BC-2"
    )


def test_the_forms_make_a_part_and_all_about_it(site, pump, part, store, supplier, cast, browse):
    keeper = browse(cast.storekeeper)
    assert "Another part has this code" in words(
        submit(keeper, f"/sites/{site.pk}/parts/new/", code="bat", name="Twin")
    )
    url = submit(keeper, f"/sites/{site.pk}/parts/new/", code="B2", name="Twin", yearly_usage="12").url
    twin = Part.objects.get(code="B2")
    submit(keeper, f"{url}substitutes/", added_text="BAT")
    submit(keeper, f"{url}supplier/", supplier=supplier.pk, lead_days="10")
    submit(keeper, f"{url}reordering/?stock={twin.stocks.get().pk}", bin="A-1")
    submit(keeper, f"/assets/{pump.pk}/parts/line/", part_text="B2", item_number="7")
    copy_branch(None, pump, parent=None, code="P2", name="Second pump")
    page = words(keeper.get(url))
    assert [
        text
        for text in ("A-1", "BAT · Battery", "announces 10 days", "P1 · Feed pump", "P2")
        if text not in page
    ] == []
    assert list(part.substitutes.all()) == [twin]


def test_the_dakar_spares_by_yearly_value_and_by_price(site):
    for number, (family, name, price, usage) in enumerate(field_rows("dakar-spares.csv")):
        if family != "Phares":
            save_part(
                None,
                Part(site=site),
                code=str(number),
                name=name,
                price=Decimal("".join(price.split())),
                yearly_usage=Decimal(usage),
            )
    found, by_price = analyse(site), analyse(site, by_price=True)
    first = found.holdings[0]
    assert (found.yearly_value, first.part.name, round(first.cumulative, 3)) == (
        12_205_000,
        "Batterie stationnaire",
        0.328,
    )
    assert [each.holdings[1].part.price for each in (found, by_price)] == [150_000, 300_000]


def test_turnover_dead_stock_and_the_sites_own_back_test(site, part, store, night):
    idle = save_part(None, Part(site=site), code="OLD", name="Mantle", price=Decimal(10))
    move(idle, store, "receipt", 5, at=paris("2021-01-01"))
    with_history(part, store, [10] * 18)
    found = analyse(site)
    assert ([holding.part for holding in found.dead], found.value) == ([idle], 10_050)
    assert found.holdings[0].turnover == pytest.approx(120 / 160, abs=0.01)
    count, trials, scores = backtest_site(site, 2, 0.95, 12)
    assert (count, trials, scores["gauss"].mean_reorder_point, scores["gauss"].loss) == (1, 5, 20, 0)
