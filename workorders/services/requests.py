from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.models import User
from core.access.roles import Right
from core.access.scope import Actor, require, supervisors_of
from core.attachments.checking import CheckedFile
from core.attachments.services import attach
from core.audit.trail import Action, record
from core.notifications.models import Notice
from core.notifications.services import notify
from core.numbering.services import next_number
from core.records import Conflict, as_new, assign, check_past, filed_once, locked, refuse, search_text
from core.text import shorten, tidy
from failures.models import Failure
from failures.selectors import joinable
from failures.services.failures import record_failure
from workorders.models import WorkOrder, WorkRequest
from workorders.models.orders import Kind, Status
from workorders.services.orders import new_order

State = WorkRequest.Status
AssetState = WorkRequest.AssetState
CREATED = Action("request.created", _("Work requested"))
CHANGED = Action("request.changed", _("Request changed"))
DECIDED = Action("request.decided", _("Request decided"))
NEW = Notice("request.new", _("New request %(reference)s on %(asset)s: %(description)s"))
NEWS: dict[str, Notice] = {
    State.ACCEPTED: Notice("request.accepted", _("Your request %(reference)s on %(asset)s is accepted.")),
    State.REJECTED: Notice("request.rejected", _("Your request %(reference)s is turned down: %(reason)s")),
    State.JOINED: Notice(
        "request.joined", _("Your request %(reference)s is joined to another about the same work.")
    ),
    Status.PLANNED: Notice(
        "request.planned", _("The work for your request %(reference)s is planned for %(date)s.")
    ),
    Status.DONE: Notice("request.done", _("The work for your request %(reference)s on %(asset)s is done.")),
    Status.CANCELLED: Notice(
        "request.cancelled", _("The work for your request %(reference)s is cancelled: %(reason)s")
    ),
}


def _tell(
    people: Iterable[User | None], notice: Notice, request: WorkRequest, actor: Actor, **values: Any
) -> None:
    words: dict[str, Any] = {
        "reference": request.reference,
        "asset": request.asset,
        "description": request.description,
        "reason": request.reason,
    }
    notify(
        filter(None, people), notice, request.site, request.get_absolute_url(), but=actor, **words | values
    )


def create_request(
    actor: Actor,
    asset: Asset,
    client_id: UUID | None = None,
    photos: Iterable[CheckedFile] = (),
    **values: Any,
) -> tuple[WorkRequest, bool]:
    require(actor, Right.REQUEST_WORK, asset.site_id)

    def create() -> WorkRequest:
        request = WorkRequest(
            site=asset.site, requested_by=actor, client_id=client_id, step=values.pop("step", None)
        )
        changes = assign(request, {"asset": asset, **values})
        request.number = next_number(asset.site_id, "requests")
        _save(request)
        record(actor, CREATED, request, as_new(changes))
        attach(actor, request, photos)
        _tell(supervisors_of(asset.site_id), NEW, request, actor)
        return request

    return filed_once(WorkRequest.objects.filter(site=asset.site_id, requested_by=actor), client_id, create)


def _save(request: WorkRequest) -> None:
    request.department = tidy(request.department)
    request.description = request.description.strip()
    request.clean_fields()
    check_past(noticed_at=request.noticed_at)
    if request.asset.site_id != request.site_id or request.asset.retired_at:
        raise refuse("asset", _("This asset is retired, or belongs to another site."))
    request.search = search_text(request.reference, request.description, request.department)
    request.save()


def _undecided(actor: Actor, request: WorkRequest, *, as_owner: bool = False) -> WorkRequest:
    require(actor, Right.REQUEST_WORK if as_owner else Right.PLAN_WORK, request.site_id)
    request = locked(request)
    if request.status != State.NEW:
        raise Conflict(_("This request is already “%(status)s”.") % {"status": request.get_status_display()})
    return request


def _decide(actor: Actor, request: WorkRequest, status: str, **values: Any) -> WorkRequest:
    changes = assign(request, {"status": status, **values})
    request.decided_by = actor
    request.decided_at = timezone.now()
    request.save()
    record(actor, DECIDED, request, changes)
    if status in NEWS:
        _tell([request.requested_by], NEWS[status], request, actor)
    for joined in request.joined.all():
        if status == State.WITHDRAWN:
            # Its own author still wants the work.
            WorkRequest.objects.filter(pk=joined.pk).update(
                status=State.NEW, joined_to=None, decided_by=None, decided_at=None
            )
        elif status == State.ACCEPTED:
            WorkRequest.objects.filter(pk=joined.pk).update(order=request.order)
            _tell([joined.requested_by], NEWS[status], joined, actor)
        else:
            _decide(actor, joined, status, **values)
    return request


@transaction.atomic
def update_request(
    actor: Actor, request: WorkRequest, photos: Iterable[CheckedFile] = (), **values: Any
) -> WorkRequest:
    request = _undecided(actor, request, as_owner=request.requested_by == actor)
    values.pop("client_id", None)
    if changes := assign(request, values):
        _save(request)
        record(actor, CHANGED, request, changes)
    attach(actor, request, photos)
    return request


@transaction.atomic
def withdraw_request(actor: Actor, request: WorkRequest, *, on_behalf: bool = False) -> WorkRequest:
    return _decide(
        actor,
        _undecided(actor, request, as_owner=on_behalf or request.requested_by == actor),
        State.WITHDRAWN,
    )


@transaction.atomic
def accept_request(
    actor: Actor, request: WorkRequest, is_failure: bool | None = None, **values: Any
) -> WorkRequest:
    """It becomes a draft order. If the asset has failed, the order is for its open failure, or for a new one."""
    request = _undecided(actor, request)
    values.setdefault("kind", Kind.CORRECTIVE)
    if is_failure is None:
        is_failure = values["kind"] == Kind.CORRECTIVE and request.asset_state != AssetState.RUNNING
    defaults: dict[str, Any] = {
        "title": title_of(request),
        "urgency": request.urgency,
        "is_simulated": request.is_simulated,
    }
    failure = _failure_for(actor, request) if is_failure else None
    order = new_order(actor, request.site, asset=request.asset, failure=failure, **defaults | values)
    return _decide(actor, request, State.ACCEPTED, order=order)


def title_of(request: WorkRequest) -> str:
    return shorten(tidy(request.description), 120)


def open_failure_for(request: WorkRequest) -> Failure | None:
    stopped = request.asset_state == AssetState.STOPPED
    return next((failure for failure in joinable(request.asset) if failure.stopped >= stopped), None)


def _failure_for(actor: Actor, request: WorkRequest) -> Failure:
    values: dict[str, Any] = {
        "failed_at": request.noticed_at,
        "reported_by": request.requested_by or actor,
        "description": request.description,
        "is_simulated": request.is_simulated,
    }
    stopped = request.asset_state == AssetState.STOPPED
    return open_failure_for(request) or record_failure(actor, request.asset, stopped=stopped, **values)[0]


@transaction.atomic
def reject_request(actor: Actor, request: WorkRequest, reason: str) -> WorkRequest:
    request = _undecided(actor, request)
    if not tidy(reason):
        raise refuse("reason", _("Give the reason."))
    return _decide(actor, request, State.REJECTED, reason=shorten(tidy(reason), 300))


@transaction.atomic
def join_request(actor: Actor, request: WorkRequest, to: WorkRequest) -> WorkRequest:
    for each in sorted((request, to), key=lambda each: each.pk):
        locked(each)
    request = _undecided(actor, request)
    to = locked(to)
    is_live = to.status == State.NEW or (to.status == State.ACCEPTED and to.order.is_unfinished)
    if to == request or to.site_id != request.site_id or not is_live:
        raise refuse("to", _("Choose another request of this site, whose work is still to be done."))
    return _decide(actor, request, State.JOINED, joined_to=to, order=to.order)


def tell_requesters(actor: Actor, order: WorkOrder, former: str) -> None:
    if order.status in NEWS:
        for request in order.requests.select_related("asset", "requested_by"):
            _tell(
                [request.requested_by],
                NEWS[order.status],
                request,
                actor,
                occasion=order.version,
                reason=order.reason,
                date=order.planned_start or order.created_at.date(),
            )
