import html
import re

import pytest
from django.db import connection
from django.template import Context
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django.utils.formats import localize
from django_tables2.rows import BoundRow

from analytics.indicators.recompute import bring_up_to_date
from assets.services.assets import create_asset
from core.access.models import User
from tests.support import fail, words
from workorders.models import WorkOrder
from workorders.services.orders import create_order

pytestmark = pytest.mark.django_db


def test_a_long_list_is_counted_only_so_far_and_can_be_read_to_its_end(site, cast, browse, monkeypatch):
    monkeypatch.setattr("core.ui.paging.ROWS_A_PAGE", 2)
    monkeypatch.setattr("core.ui.paging.COUNTED_AHEAD", 4)
    for number in range(7):
        create_asset(None, site, code=f"A{number}", name=f"Pump {number}")
    client = browse(cast.supervisor)
    for page, expected in (
        ("", "1 to 2 of more than 4"),
        ("2", "3 to 4 of more than 6"),
        ("3", "5 to 6 of 7"),
        ("99", "7 to 7 of 7"),
        ("-1", "1 to 2 of more than 4"),
    ):
        assert expected in words(client.get(f"/sites/{site.pk}/assets/list/", {"page": page}))


@pytest.mark.parametrize("page", ["orders", "work", "today", "parts", "movements"])
def test_queries_of_work_and_stock_do_not_grow_with_the_rows(site, cast, api, browse, page):
    admin, client = api(cast.admin), browse(cast.admin)

    def add(route, **body):
        answer = admin.post(f"/api/v1/{route}/", body, "json")
        assert answer.status_code == 201, answer.content
        return answer.json()["id"]

    store = add("stores", site=site.pk, code="S", name="Store")

    def queries(numbers):
        for n in numbers:
            asset = add("assets", site=site.pk, code=f"A{n}", name=f"Row {n}")
            add("work-orders", asset=asset, title=f"Row {n}", status="planned", assignees=[cast.admin.pk])
            part = add("parts", site=site.pk, code=f"P{n}", name=f"Row {n}")
            add("stock-movements", part=part, store=store, kind="receipt", quantity=3)
        client.get(f"/sites/{site.pk}/{page}/")
        with CaptureQueriesContext(connection) as made:
            assert f"Row {n}" in words(client.get(f"/sites/{site.pk}/{page}/"))
        return len(made)

    assert queries(range(2)) == queries(range(2, 8))


def test_cells_call_methods_link_through_their_table_and_have_their_own_default(site, pump, cast, browse):
    admin, technician = browse(cast.admin), cast.technician
    User.objects.filter(pk=technician.pk).update(first_name="Night", last_name="<shift>")
    people = admin.get(f"/sites/{site.pk}/people/")
    assert "technician Night <shift> Technician" in words(people)
    assert f'href="/sites/{site.pk}/people/{technician.pk}/"' in people.text
    create_order(None, pump, title="Lamps")
    WorkOrder.objects.update(asset=None)
    assert "Lamps Round" in words(admin.get(f"/sites/{site.pk}/orders/"))


def test_a_crowded_calendar_says_that_it_is_cut_short(site, pump, cast, browse, monkeypatch):
    monkeypatch.setattr("workorders.planning.MOST_IN_A_CALENDAR", 1)
    for title, urgency in (("Paint", "low"), ("Leak", "high")):
        assert "too much work" not in words(browse(cast.admin).get(f"/sites/{site.pk}/work/calendar/"))
        create_order(None, pump, title=title, urgency=urgency, planned_start=site.now().date())
    shown = words(browse(cast.admin).get(f"/sites/{site.pk}/work/calendar/"))
    assert ("too much work" in shown, "Leak" in shown, "Paint" in shown) == (True, True, False)


def test_a_large_sites_studies_say_whether_the_rows_shown_are_fresh(site, pump, cast, browse, monkeypatch):
    monkeypatch.setattr("analytics.views.studies.COMPUTED_AT_EACH_VIEW", 0)
    bring_up_to_date()
    assert "Newer ones" not in words(browse(cast.admin).get(f"/sites/{site.pk}/studies/"))
    fail(pump, "2024-01-01")
    assert "Newer ones" in words(browse(cast.admin).get(f"/sites/{site.pk}/studies/"))


def test_the_audit_trail_is_searched_by_action_by_what_a_change_names_and_by_date(site, pump, cast, browse):
    create_order(None, pump, title="Seal")
    for query, is_found in (
        ("search=feed", True),
        ("search=order+created", True),
        ("search=fan", False),
        ("since=2020-01-01", True),
        ("until=2020-01-01", False),
    ):
        assert ("OT-1" in words(browse(cast.admin).get(f"/sites/{site.pk}/audit/?{query}"))) is is_found, (
            query
        )


@pytest.mark.parametrize("page", ["assets/list", "failures", "orders", "audit"])
def test_our_cells_are_those_that_django_tables2_would_draw(site, pump, cast, browse, page):
    fail(pump, "2024-02-10 00:00", "2024-02-10 06:00", description="<b>Leak</b>")
    create_order(None, pump, title="Grease & wipe")
    answer = browse(cast.admin).get(f"/sites/{site.pk}/{page}/")
    table = answer.context["table"]
    table.context = Context({"request": answer.wsgi_request})
    with timezone.override(site.zone):
        theirs = [
            str(localize(cell)) for record in answer.context["page"] for cell in BoundRow(record, table)
        ]
    ours = re.findall(r'<div dir="auto">(.*?)</div></td>', answer.content.decode(), re.DOTALL)
    assert theirs
    assert list(map(html.unescape, ours)) == list(map(html.unescape, theirs))
