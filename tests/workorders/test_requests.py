from datetime import date

import pytest
from django.core.exceptions import ValidationError

from assets.services.retiring import retire_asset
from core.access.services.people import add_person
from core.attachments.models import Attachment
from failures.models import Failure
from tests.support import fail, filler, pdf_words, photo, submit, words
from tests.workorders.doing import finish, latest
from workorders.models import WorkOrder, WorkRequest
from workorders.services.progress import move_order
from workorders.services.requests import (
    accept_request,
    create_request,
    join_request,
    reject_request,
    withdraw_request,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def ask(pump, cast):
    return lambda who=cast.requester, **values: create_request(
        who, pump, **{"description": "Noisy", **values}
    )[0]


def news(user):
    return [notification.kind for notification in user.notifications.reverse()]


def test_the_requester_follows_it_and_its_photo_follows_the_work(site, pump, cast, browse, pango):
    requester, supervisor = browse(cast.requester), browse(cast.supervisor)
    url = submit(
        requester,
        f"/sites/{site.pk}/requests/new/?asset={pump.pk}",
        description="It has stopped",
        asset_state="stopped",
        photos=photo(),
    ).url
    order_url = submit(supervisor, url + "accept/", preparer=cast.technician.pk, prepare_by="2030-01-01").url
    assert "being prepared" in words(requester.get(url))
    assert (latest().prepare_by, latest().failure.failed_at) == (
        date(2030, 1, 1),
        WorkRequest.objects.get().noticed_at,
    )
    assert latest().failure.reported_by == cast.requester
    technician = browse(cast.technician)
    submit(technician, order_url + "edit/", procedure="Open the casing")
    assert (latest().prepared_by, b"/thumbnail/" in technician.get(order_url).content) == (
        cast.technician,
        True,
    )
    finish(move_order(cast.supervisor, latest(), "planned"))
    assert "The work was done" in words(requester.get(url))
    assert "DT-1" in words(technician.get(latest().failure.get_absolute_url()))
    assert news(cast.requester) == ["request.accepted", "request.planned", "request.done"]
    assert news(cast.supervisor)[:2] == ["request.new", "order.to_schedule"]
    assert "It has stopped" in pdf_words(requester.get(url + "request.pdf").content)


def test_a_requester_sees_nothing_of_another_requesters(site, pump, cast, browse, api):
    submit(
        browse(cast.requester),
        f"/sites/{site.pk}/requests/new/?asset={pump.pk}",
        description="Private",
        photos=photo(),
    )
    other, request = add_person(None, site, ["requester"], username="other"), WorkRequest.objects.get()
    urls = [
        request.get_absolute_url(),
        f"/attachments/{Attachment.objects.get().pk}/",
        f"/api/v1/requests/{request.pk}/",
    ]
    assert [browse(other).get(url).status_code for url in urls] == [404] * 3
    assert api(other).get("/api/v1/requests/").json()["results"] == []
    assert "Private" not in words(browse(other).get(f"/sites/{site.pk}/requests/"))


def test_a_request_on_an_asset_that_is_down_uses_its_open_failure(pump, ask):
    failure = fail(pump, "2024-01-01")
    assert accept_request(None, ask(asset_state="stopped")).order.failure == failure
    assert (accept_request(None, ask()).order.failure, Failure.objects.count()) == (None, 1)


def test_it_is_turned_down_with_a_reason_and_decided_once(ask, cast, api):
    client, url = api(cast.supervisor), f"/api/v1/requests/{ask().pk}/"
    assert list(client.post(url + "reject/", {}).json()) == ["reason"]
    client.post(url + "reject/", {"reason": "As designed"})
    assert (
        client.post(url + "accept/").status_code,
        "As designed" in str(cast.requester.notifications.get()),
    ) == (409, True)


@pytest.mark.parametrize(
    ("fate", "status"), [("accept", "joined"), ("reject", "rejected"), ("withdraw", "new")]
)
def test_a_joined_request_shares_the_fate_of_the_other(ask, cast, fate, status):
    first, second = ask(cast.storekeeper), ask()
    join_request(None, second, first)
    with pytest.raises(ValidationError, match="Choose another"):
        join_request(None, first, second)
    {
        "accept": accept_request,
        "reject": lambda *given: reject_request(*given, "No"),
        "withdraw": withdraw_request,
    }[fate](None, first)
    second.refresh_from_db()
    assert (second.status, second.order) == (status, WorkOrder.objects.first())


@pytest.mark.parametrize(("wish", "status"), [("ask", "draft"), ("mine", "planned")])
def test_a_failure_sheet_opens_its_work_in_the_same_step_and_once(site, pump, cast, browse, wish, status):
    send = filler(browse(cast.technician), f"/sites/{site.pk}/failures/new/?asset={pump.pk}")
    for _replay in range(2):
        send(description="Seized", work=wish)
    order = WorkOrder.objects.get()
    assert (order.status, order.failure, order.title) == (status, Failure.objects.get(), "Seized")


def test_retiring_an_asset_ends_its_requests_and_its_work(pump, ask, planned):
    ask()
    move_order(None, planned(), "in_progress")
    retire_asset(None, pump)
    assert (WorkRequest.objects.get().status, latest().status) == ("rejected", "cancelled")


def test_cancelling_an_order_says_that_its_failure_stays_open(ask, cast, browse):
    order = accept_request(None, ask(asset_state="stopped")).order
    page = browse(cast.supervisor).get(f"/orders/{order.pk}/move/cancelled/")
    assert f"{order.failure.reference} will stay open" in words(page)
