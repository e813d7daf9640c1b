from decimal import Decimal

import pytest

from inventory.models import Count, Part, Stock
from inventory.services.counting import count_stock
from inventory.services.parts import save_part
from tests.inventory.doing import held, move

pytestmark = pytest.mark.django_db
API = "/api/v1/counts/approve/"


@pytest.fixture
def counts(site, store):
    """Three parts with ten in the ledger."""
    counts = []
    for counted in (7, 8, 12):
        part = save_part(None, Part(site=site), code=f"P{counted}", name="Seal", price=Decimal(1))
        move(part, store, "receipt", 10)
        counts.append(count_stock(None, held(part, store), Decimal(counted)))
    return counts


def shelves():
    return list(Stock.objects.values_list("on_hand", flat=True))


def ids(counts):
    return [count.pk for count in counts]


def test_only_the_ticked_counts_are_approved(counts, site, cast, browse):
    browse(cast.supervisor).post(f"/sites/{site.pk}/stock/counts/approve/", {"counts": ids(counts[:2])})
    assert shelves() == [7, 8, 10]


def test_approve_all_leaves_a_count_that_the_page_did_not_show(counts, site, cast, browse):
    shown = f"{counts[0].pk},{counts[2].pk}"
    browse(cast.supervisor).post(f"/sites/{site.pk}/stock/counts/approve/", {"shown": shown})
    assert shelves() == [7, 10, 12]


def test_the_api_approves_several_counts(counts, cast, api):
    answer = api(cast.supervisor).post(API, {"counts": ids(counts)}, "json")
    assert [count["status"] for count in answer.data] == ["approved"] * 3
    assert shelves() == [7, 8, 12]


def test_one_refused_count_is_named_and_stops_them_all(counts, cast, api):
    count_stock(None, counts[2].stock, Decimal(11))
    answer = api(cast.supervisor).post(API, {"counts": ids(counts)}, "json")
    assert answer.status_code == 409
    assert "P12" in answer.content.decode()
    assert shelves() == [10, 10, 10]


def test_an_empty_list_is_refused(counts, cast, api):
    assert api(cast.supervisor).post(API, {"counts": []}, "json").status_code == 400


def test_only_the_sites_managers_may_approve(counts, cast, api):
    people = [cast.storekeeper, cast.technician, cast.requester, cast.outsider]
    answers = [api(person).post(API, {"counts": ids(counts)}, "json") for person in people]
    assert [answer.status_code for answer in answers] == [403, 403, 403, 404]
    assert set(Count.objects.values_list("status", flat=True)) == {"pending"}
