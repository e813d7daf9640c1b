import random
from datetime import timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assets.services.items import component_type
from core.attachments.checking import check_file
from core.attachments.services import attach, attachments_of
from core.audit.models import Entry
from core.imports.undoing import undo_import
from core.jobs.retries import Round
from inventory.ledger_damage import CHECKS
from inventory.merging.links import links_to
from inventory.merging.service import merge_parts, preview_merge
from inventory.models import Alert, Count, Movement, Offer, Part, PartsListLine, Purchase, Stock, Store
from inventory.registries import TWIN_RULES
from inventory.services.counting import count_stock, decide_count
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_list_line, save_offer, save_part
from inventory.services.purchasing import save_purchase
from inventory.services.receiving import receive
from inventory.services.repairs import remove_spare, return_spare
from inventory.services.repricing import correct_price, present_value
from inventory.services.stores import recompute, save_store, set_reordering
from tests.inventory.doing import held, move, ordered
from tests.support import load, paris, photo, submit, words
from tests.workorders.conftest import planned  # noqa: F401
from tests.workorders.doing import latest
from workorders.services.parts import reserve_part, return_part, use_part

pytestmark = pytest.mark.django_db
ONE = Decimal(1)


@pytest.fixture
def twin(site, store):
    return save_part(None, Part(site=site), code="ACC", name="Accumulator", price=Decimal(200))


@pytest.fixture
def stocked(part, twin, store):
    """Two at 100, then two of the duplicate at 200."""
    return [move(each, store, "receipt", 2, at=paris("2023-01-01 08:00")) for each in (part, twin)]


@pytest.fixture
def order(planned):  # noqa: F811
    return planned()


@pytest.fixture
def merge(part, twin):
    return lambda: merge_parts(None, part, duplicate=twin)


def shelf(part, store):
    stock = held(part, store)
    return stock.on_hand, stock.value


def issue_of(code):
    return f"date,code,kind,quantity\n2023-02-01,{code},issue,1"


def approved_count(part, store, counted):
    return decide_count(None, count_stock(None, held(part, store), Decimal(counted)), approve=True)


def clashing_models():
    """Two rows that clash are merged in their turn, so what refers to them may clash too."""
    found = [Part]
    for model in found:
        for link in links_to(model):
            if any(link.unique_keys()) and not link.model._meta.auto_created and link.model not in found:
                found.append(link.model)
    return {model._meta.label_lower for model in found[1:]}


def test_every_record_that_may_clash_has_a_rule():
    """A new model that has a unique rule on a part or a stock needs an entry in `TWIN_RULES`."""
    assert "workorders.orderpart" in clashing_models()
    assert clashing_models() <= TWIN_RULES.keys()


def test_every_foreign_key_to_a_part_or_a_stock_is_followed():
    for target in (Part, Stock):
        keys = {
            (model, field.name)
            for model in target._meta.apps.get_models(include_auto_created=True)
            for field in model._meta.fields
            if field.related_model is target
        }
        assert keys
        assert keys <= {(link.model, link.name) for link in links_to(target)}


def test_a_clash_with_no_rule_refuses_the_merge(merge, site, twin, supplier, monkeypatch):
    save_offer(None, Offer(site=site), part=twin, supplier=supplier)
    monkeypatch.delitem(TWIN_RULES, "inventory.offer")
    with pytest.raises(ValidationError, match="cannot become one"):
        merge()
    assert (Part.objects.count(), Offer.objects.count()) == (2, 2)


def test_quantities_and_values_are_added(stocked, merge, part, store):
    merge()
    assert shelf(part, store) == (4, 600)
    assert list(Part.objects.all()) == [part]


def test_no_movement_loses_its_figures(stocked, merge, twin, store):
    move(twin, store, "issue", 1)
    ledger = Movement.objects.values_list("pk", "kind", "change", "value", "balance", "at", "by")
    before = set(ledger.all())
    merge()
    assert before < set(ledger.all())


@pytest.mark.parametrize("seed", range(4))
def test_figures_are_those_of_a_part_that_never_had_a_duplicate(site, part, twin, store, merge, seed):
    draw = random.Random(seed)
    stores = [store, save_store(None, Store(site=site), name="Boat")]
    single = save_part(None, Part(site=site), code="ONE", name="Battery")
    pairs = []
    for step in range(25):
        code = draw.choice([part, twin])
        here, there = draw.sample(stores, 2)
        quantity = draw.randint(1, 5)
        kind = draw.choice(["issue", "transfer"])
        details = {"to_store": there} if kind == "transfer" else {}
        if not code.stocks.filter(store=here, on_hand__gte=quantity).exists():
            kind = "receipt"
            details = {"unit_cost": Decimal(draw.randint(1, 99_999)) / 100}
        at = paris("2023-01-01 08:00") + timedelta(days=step)
        pairs.append([move(each, here, kind, quantity, at=at, **details) for each in (code, single)])
    merge()
    assert [shelf(part, each) for each in stores] == [shelf(single, each) for each in stores]
    assert [present_value(merged) for merged, _clean in pairs] == [clean.value for _merged, clean in pairs]


def test_an_orders_cost_follows_the_common_average(stocked, merge, twin, store, order):
    use_part(None, order, twin, store, ONE)
    merge()
    assert latest().cost == 150


def test_a_receipt_of_the_duplicate_can_still_be_repriced(stocked, merge, part, store):
    merge()
    correct_price(None, Movement.objects.get(pk=stocked[1].pk), Decimal(50))
    assert shelf(part, store) == (4, 300)


def test_an_order_that_took_both_can_give_both_back(stocked, merge, part, twin, store, order):
    for each in (part, twin):
        use_part(None, order, each, store, ONE)
    merge()
    return_part(None, order, part, store, Decimal(2))
    assert (latest().cost, shelf(part, store)) == (0, (4, 600))


@pytest.mark.parametrize("own", [0, 2])
def test_an_orders_reservations_are_added(stocked, merge, part, twin, store, order, own):
    reserve_part(None, order, twin, store, ONE)
    reserve_part(None, order, part, store, Decimal(own))
    merge()
    assert (order.parts.get().reserved, held(part, store).reserved) == (own + 1, own + 1)


def test_a_purchase_of_the_duplicate_is_delivered_to_the_kept_part(
    stocked, merge, part, twin, store, supplier
):
    purchase = ordered(twin, store, supplier, 3)
    merge()
    assert held(part, store).on_order == 3
    receive(None, purchase)
    assert held(part, store).on_hand == 7


def test_a_purchase_of_both_parts_keeps_both_lines(stocked, merge, site, part, twin, store, supplier):
    lines = [{"part": part, "quantity": Decimal(2)}, {"part": twin, "quantity": Decimal(3)}]
    draft = save_purchase(None, Purchase(site=site), store=store, supplier=supplier, lines=lines)
    merge()
    assert [(line.part, line.amount) for line in draft.lines.all()] == [(part, 200), (part, 300)]


def test_a_repair_of_the_duplicate_comes_back_to_the_kept_part(stocked, merge, part, twin, store):
    repair, _is_new = remove_spare(None, twin, store)
    merge()
    return_spare(None, repair, cost=Decimal(10))
    assert shelf(part, store) == (5, 610)


def test_a_store_that_held_only_the_duplicate_holds_the_kept_part(merge, part, twin, store):
    move(twin, store, "receipt", 2)
    merge()
    assert shelf(part, store) == (2, 400)


def test_an_unpriced_duplicate_takes_the_kept_parts_price(site, part, store):
    unpriced = save_part(None, Part(site=site), code="X", name="Battery")
    move(unpriced, store, "receipt", 2)
    merge_parts(None, part, duplicate=unpriced)
    assert shelf(part, store) == (2, 200)


def test_a_count_of_one_bin_does_not_absorb_a_correction_of_the_other(stocked, merge, part, twin, store):
    slip = move(twin, store, "issue", 1)
    approved_count(part, store, 1)
    merge()
    reverse_movement(None, Movement.objects.get(pk=slip.pk), "Never taken")
    assert held(part, store).on_hand == 3


def test_a_count_still_absorbs_a_correction_of_its_own_bin(stocked, part, twin, store):
    slip = move(twin, store, "issue", 1)
    approved_count(twin, store, 2)
    merge_parts(None, part, duplicate=twin, counts_cover_both=False)
    reverse_movement(None, Movement.objects.get(pk=slip.pk), "Never taken")
    assert held(part, store).on_hand == 4


def test_a_count_after_the_merge_covers_both(stocked, merge, part, twin, store):
    slip = move(twin, store, "issue", 1)
    merge()
    approved_count(part, store, 4)
    reverse_movement(None, Movement.objects.get(pk=slip.pk), "Never taken")
    assert held(part, store).on_hand == 4


@pytest.mark.parametrize("is_approved", [False, True])
@pytest.mark.parametrize(("answer", "on_hand"), [("both", 4), ("own", 6)])
def test_a_merge_asks_whether_a_surplus_was_the_duplicates_goods(
    stocked, part, twin, store, cast, browse, is_approved, answer, on_hand
):
    count = count_stock(None, held(part, store), Decimal(4))
    if is_approved:
        decide_count(None, count, approve=True)
    keeper = browse(cast.storekeeper)
    url = f"/parts/{part.pk}/merge/"
    typed = {"duplicate": twin.pk, "previewed": twin.pk}
    assert "Say whether that count covered both" in words(keeper.post(url, typed))
    keeper.post(url, typed | {"counts_cover_both": answer})
    for waiting in Count.objects.filter(status="pending"):
        decide_count(None, waiting, approve=True)
    assert held(part, store).on_hand == on_hand


def test_a_late_issue_that_only_the_duplicate_could_serve_explains_its_count(merge, part, twin, store):
    move(part, store, "receipt", 1, at=paris("2023-01-01 08:00"))
    move(part, store, "issue", 1, at=paris("2023-01-02 08:00"))
    move(twin, store, "receipt", 5, at=paris("2023-02-01 08:00"))
    approved_count(twin, store, 3)
    merge()
    move(part, store, "issue", 2, at=paris("2023-02-20 08:00"))
    assert held(part, store).on_hand == 3


def test_a_stock_that_is_merged_while_it_waits_fails_no_job(stocked, merge, twin, store):
    waiting = held(twin, store)
    merge()
    turn = Round("stock")
    turn.attempt(recompute, waiting)
    assert turn.failed == 0


def test_a_waiting_count_keeps_its_difference(stocked, merge, part, twin, store):
    count_stock(None, held(twin, store), ONE)
    merge()
    decide_count(None, Count.objects.get(), approve=True)
    assert held(part, store).on_hand == 3


def test_data_quality_finds_no_damage_after_a_merge(stocked, merge, site, twin, store):
    approved_count(twin, store, 1)
    merge()
    assert [damage for check in CHECKS for damage in check.find(site)] == []


def test_two_open_alerts_become_one(merge, part, twin, store):
    for each in (part, twin):
        set_reordering(None, each, store, manual_point=ONE)
    merge()
    assert Alert.objects.get().status == "open"


def test_the_duplicate_fills_what_the_kept_part_left_empty(merge, part, twin, store):
    save_part(None, twin, material="Lead", notes="Heavy")
    set_reordering(None, part, store, bin="A")
    set_reordering(None, twin, store, bin="B", manual_point=ONE)
    merged = merge().part
    assert (merged.price, merged.material, merged.notes) == (100, "Lead", "Heavy")
    assert (held(part, store).bin, held(part, store).manual_point) == ("A, B", 1)


def test_it_says_which_suppliers_terms_are_kept(merge, site, twin, supplier):
    save_offer(None, Offer(site=site), part=twin, supplier=supplier, lead_days=5)
    assert merge().notes == ["Both have terms from Cells Ltd. Those of BAT are kept."]
    assert Offer.objects.get().lead_days == 20


def test_a_parts_list_that_had_both_has_one_line(merge, site, part, twin, pump):
    for each in (part, twin):
        save_list_line(None, PartsListLine(site=site), asset=pump, part=each)
    assert "check its quantity" in merge().notes[0]
    assert PartsListLine.objects.get().part == part


def test_substitutes_are_joined(merge, site, part, twin):
    both = save_part(None, Part(site=site), code="B", name="Cell", substitutes=[part, twin])
    one = save_part(None, Part(site=site), code="C", name="Cell", substitutes=[twin])
    twin.substitutes.add(part)
    merge()
    assert (list(part.substitutes.all()), list(one.substitutes.all())) == ([both, one], [part])


def test_files_are_joined(merge, part, twin):
    attach(None, part, [check_file(photo())])
    attach(None, twin, [check_file(photo()), check_file(photo("other.jpg", (20, 20)))])
    merge()
    assert [file.name for file in attachments_of(part)] == ["photo.jpg", "other.jpg"]


def test_other_units_are_refused_with_the_reason(merge, twin):
    save_part(None, twin, unit="kg")
    with pytest.raises(ValidationError, match="BAT is counted in “pieces” and ACC in “kg”"):
        merge()


def test_a_serialised_part_is_not_merged_with_a_plain_one(merge, site, twin):
    save_part(None, twin, is_serialised=True, component=component_type(site, "Battery"))
    with pytest.raises(ValidationError, match="serial numbers"):
        merge()


def test_a_part_is_not_merged_into_itself(part):
    with pytest.raises(ValidationError, match="another part"):
        merge_parts(None, part, duplicate=part)


def test_another_sites_part_is_refused(part, other_site):
    foreign = save_part(None, Part(site=other_site), code="BAT", name="Battery")
    with pytest.raises(ValidationError, match="another site"):
        merge_parts(None, part, duplicate=foreign)


def test_a_technician_may_not_merge(part, twin, cast):
    with pytest.raises(PermissionDenied):
        preview_merge(cast.technician, part, duplicate=twin)


def test_a_movement_that_raced_with_the_merge_is_refused(merge, twin, store):
    merge()
    with pytest.raises(ValidationError, match="just been merged"):
        move(twin, store, "receipt", 1)


def test_the_former_code_is_not_given_to_a_new_part(merge, site):
    merge()
    with pytest.raises(ValidationError, match="merged into BAT"):
        save_part(None, Part(site=site), code="acc", name="Accumulator")


def test_a_file_with_the_former_code_moves_the_kept_part(stocked, merge, site, part, store):
    merge()
    load(site, issue_of("ACC"), kind="movements")
    assert held(part, store).on_hand == 3


def test_undoing_a_later_import_restores_the_merged_balance(stocked, merge, site, part, store):
    merge()
    undo_import(None, load(site, issue_of("BAT"), kind="movements"))
    assert shelf(part, store) == (4, 600)


def test_an_old_label_leads_to_the_kept_part_after_two_merges(stocked, merge, site, part, twin, cast, browse):
    merge()
    third = save_part(None, Part(site=site), code="NEW", name="Battery")
    merge_parts(None, third, duplicate=part)
    assert browse(cast.technician).get(twin.get_absolute_url()).url == third.get_absolute_url()
    assert browse(cast.outsider).get(twin.get_absolute_url()).status_code == 404


def test_a_search_for_the_former_code_finds_the_kept_part(merge, site, cast, browse):
    merge()
    assert "Battery" in words(browse(cast.storekeeper).get(f"/sites/{site.pk}/parts/?search=acc"))


def test_the_kept_parts_page_has_both_histories(stocked, merge, part, cast, browse):
    merge()
    page = words(browse(cast.storekeeper).get(part.get_absolute_url()))
    assert page.count("Part added") == 2
    assert "Duplicate: ACC · Accumulator" in page
    assert "entered as ACC" in page


def test_the_page_previews_and_stores_nothing(stocked, part, twin, store, cast, browse):
    move(twin, store, "issue", 1)
    client = browse(cast.storekeeper)
    entries = Entry.objects.count()
    page = words(submit(client, f"/parts/{part.pk}/merge/", duplicate_text="ACC"))
    assert "After the merge BAT · Battery 3 €450.00 3" in page
    assert "1 movement changes value" in page
    assert (Part.objects.count(), Entry.objects.count()) == (2, entries)


def test_the_page_merges_what_was_previewed(stocked, part, twin, store, cast, browse):
    browse(cast.storekeeper).post(f"/parts/{part.pk}/merge/", {"duplicate": twin.pk, "previewed": twin.pk})
    assert shelf(part, store) == (4, 600)


def test_the_apis_dry_run_gives_the_answer_of_the_merge(stocked, part, twin, cast, api):
    client = api(cast.storekeeper)
    url = f"/api/v1/parts/{part.pk}/merge/"
    preview = client.post(url, {"duplicate": twin.pk, "dry_run": True}, "json").json()
    assert Decimal(preview["merged"]["value"]) == 600
    assert client.post(url, {"duplicate": twin.pk}, "json").json() == preview
    assert Part.objects.count() == 1
