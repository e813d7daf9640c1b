from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from assets.services.meters import create_meter
from core.offline.outbox import owner_key
from tests.support import fields_of, paris, photo, words
from workorders.models import WorkRequest
from workorders.services.checklists import Answer, add_step, answer_steps
from workorders.services.progress import move_order

pytestmark = pytest.mark.django_db
# Written out again on purpose, as the requirement: from, to, and who may.


def test_a_step_moves_up_but_never_above_a_lock_out(planned, cast, api, browse):
    order, client = planned(), api(cast.supervisor)
    add_step(None, order, text="Grease")
    lock = add_step(None, order, text="Breaker locked", kind="lockout")
    wipe = add_step(None, order, text="Wipe")
    assert [client.post(f"/api/v1/steps/{wipe.pk}/up/").json()["position"] for _click in range(2)] == [0, 0]
    page = words(browse(cast.supervisor).get(order.get_absolute_url()))
    assert page.index("Breaker locked") < page.index("Wipe") < page.index("Grease")
    answer_steps(None, order, {lock.pk: Answer("ok")})
    assert client.post(f"/api/v1/steps/{lock.pk}/up/").status_code == 409


def test_no_work_starts_before_its_lock_out_and_none_ends_with_a_step_unanswered(planned, cast):
    order = planned()
    tick, lock = (
        add_step(None, order, text="Grease"),
        add_step(None, order, text="Breaker locked", kind="lockout"),
    )
    for attempt in (
        lambda: move_order(None, order, "in_progress"),
        lambda: move_order(None, order, "done"),
        lambda: answer_steps(None, order, {tick.pk: Answer("ok")}),
    ):
        with pytest.raises(ValidationError, match="until this is ticked: Breaker locked"):
            attempt()
    answer_steps(cast.technician, order, {lock.pk: Answer("ok")})
    with pytest.raises(ValidationError, match="no answer: 1"):
        move_order(None, order, "done")
    assert answer_steps(cast.technician, order, {tick.pk: Answer("ok")}).status == "in_progress"


def test_a_measurement_out_of_limits_is_a_reading_and_opens_one_request(pump, planned, cast, api):
    earth, order = create_meter(None, pump, name="Earth", unit="Ω"), planned()
    step = add_step(
        None, order, text="To earth", kind="measurement", high=Decimal(10), unit="Ω", meter_name="earth"
    )
    client, url = api(cast.technician), f"/api/v1/steps/{step.pk}/answer/"
    assert list(client.post(url, {"outcome": "ok"}).json()) == ["outcome"]
    assert [client.post(url, {"value": value}).json()["outcome"] for value in (14, 15)] == [
        "failed",
        "failed",
    ]
    request = WorkRequest.objects.get()
    assert (request.asset, "To earth (≤ 10" in request.description) == (pump, True)
    client.post(url, {"value": "1.5"})
    assert (WorkRequest.objects.get().status, [r.value for r in earth.readings.filter(voided_at=None)]) == (
        "withdrawn",
        [Decimal("1.5")],
    )


def test_a_checklist_that_waited_on_a_phone_undoes_nobodys_work(planned, cast, browse, clock):
    order = planned()
    first, second, third, shot = (
        add_step(None, order, text=kind, kind=kind) for kind in ("tick", "tick", "tick", "photo")
    )
    client = browse(cast.technician)
    blank = fields_of(client.get(order.get_absolute_url()), "form[@class='checklist']")
    clock("2024-01-01 12:00")
    answer_steps(cast.supervisor, order, {first.pk: Answer("failed"), second.pk: Answer("failed")})
    queued = blank | {
        f"outcome_{second.pk}": "ok",
        f"outcome_{third.pk}": "ok",
        "saved_at": "2024-01-01T09:00Z",
    }
    for _replay in range(2):
        answer = client.post(
            f"/orders/{order.pk}/checklist/",
            queued | {f"photos_{shot.pk}": photo()},
            headers={"X-Queued-By": owner_key(cast.technician)},
        )
        assert answer.json()["outcome"] == "sent"
    assert [step.outcome for step in order.steps.all()] == ["failed", "failed", "ok", "ok"]
    assert order.steps.get(pk=third.pk).answered_at == paris("2024-01-01 10:00")
