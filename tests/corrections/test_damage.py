"""The page and the route that list what an earlier version may have got wrong."""

import pytest
from django.urls import reverse

from core.audit.models import Entry
from inventory.models import Part, Stock, Store
from inventory.services.parts import save_part
from inventory.services.stores import save_store
from tests.corrections.test_stock import as_released
from tests.support import words

pytestmark = pytest.mark.django_db


@pytest.fixture
def ticked(site):
    part = save_part(None, Part(site=site), code="S", name="Seal")
    stock = Stock.objects.create(site=site, part=part, store=save_store(None, Store(site=site), name="Main"))
    as_released(stock, ("receipt", 10, 100, 30), ("receipt", 10, 300, 2), ("issue", -5, -100, 20))
    return {"check": "stock-values", "keys": [str(part.pk)]}


@pytest.fixture
def url(site):
    return reverse("damage", args=[site.pk])


def test_the_page_says_what_would_be_right(ticked, url, cast, browse):
    assert "Its stock would be worth €350.00" in words(browse(cast.supervisor).get(url))


def test_a_supervisor_repairs_what_is_ticked(ticked, url, cast, browse):
    page = browse(cast.supervisor).post(url, ticked, follow=True)
    assert Stock.objects.get().value == 350
    assert "Nothing of this kind is found" in words(page)


def test_what_is_left_as_it_is_keeps_its_figure_and_leaves_the_list(ticked, url, cast, browse):
    page = browse(cast.supervisor).post(url, ticked | {"accept": ""}, follow=True)
    assert Stock.objects.get().value == 300
    assert "Nothing of this kind is found" in words(page)
    assert Entry.objects.filter(action="damage.accepted").count() == 1


def test_a_second_repair_is_refused(site, ticked, cast, api):
    client = api(cast.supervisor)
    address = reverse("api-damage", args=[site.pk])
    assert client.get(address).json()["results"][0]["results"][0]["key"] == ticked["keys"][0]
    assert [client.post(address, ticked, format="json").status_code for _twice in range(2)] == [200, 409]
