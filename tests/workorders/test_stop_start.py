"""Work that needs a stop must say when it began: on the report page, and for any caller that asks."""

import pytest
from django.core.exceptions import ValidationError

from tests.support import paris, submit, words
from workorders.models import WorkOrder
from workorders.services.progress import move_order, write_report

pytestmark = pytest.mark.django_db


@pytest.fixture
def order(planned):
    return write_report(None, planned(needs_stop=True), work_done="Seal changed")


def test_it_is_finished_without_a_start_by_default(order):
    assert move_order(None, order, "done").status == "done"


def test_it_is_refused_without_a_start_when_unconfirmed(order):
    with pytest.raises(ValidationError, match="say when it began"):
        move_order(None, order, "done", is_confirmed=False)


@pytest.mark.parametrize("field", ["started_at", "stop_started_at"])
def test_either_start_is_enough(field, order):
    write_report(None, order, **{field: paris("2024-01-01 08:00")})
    assert move_order(None, order, "done", is_confirmed=False).status == "done"


def test_work_without_a_stop_needs_no_start(planned):
    order = write_report(None, planned(), work_done="Greased")
    assert move_order(None, order, "done", is_confirmed=False).status == "done"


def test_the_report_page_asks_for_the_start(order, cast, browse):
    page = submit(browse(cast.technician), f"{order.get_absolute_url()}report/", finish="1")
    assert "say when it began" in words(page)


@pytest.mark.parametrize(("method", "route"), [("post", "move/"), ("patch", "")])
def test_the_api_finishes_it_by_default(method, route, order, cast, api):
    send = getattr(api(cast.technician), method)
    assert send(f"/api/v1/work-orders/{order.pk}/{route}", {"status": "done"}).json()["status"] == "done"


@pytest.mark.parametrize(("method", "route"), [("post", "move/"), ("patch", "")])
def test_the_api_refuses_it_when_asked(method, route, order, cast, api):
    send = getattr(api(cast.technician), method)
    answer = send(f"/api/v1/work-orders/{order.pk}/{route}", {"status": "done", "is_confirmed": False})
    assert (answer.status_code, list(answer.json())) == (400, ["started_at"])


def test_the_api_takes_the_option_on_a_new_work_order(pump, cast, api):
    body = {"asset": pump.pk, "title": "Fix it", "needs_stop": True, "is_confirmed": False}
    api(cast.supervisor).post("/api/v1/work-orders/", body)
    assert WorkOrder.objects.get().status == "draft"
