"""A person's assigned orders, as a calendar that their phone can subscribe to."""

import hashlib
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import User
from core.access.roles import Right
from core.access.scope import scoped
from core.audit.trail import Action, record
from workorders.models import Feed, WorkOrder
from workorders.models.orders import ACTIVE, FINISHED

RENEWED = Action("feed.renewed", _("Calendar address made"))
REVOKED = Action("feed.revoked", _("Calendar address revoked"))
KEPT_FINISHED = timedelta(days=60)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def renew_feed(user: User) -> str:
    """Its address. Any former one stops working."""
    secret = secrets.token_urlsafe(32)
    Feed.objects.update_or_create(
        user=user, defaults={"digest": _digest(secret), "created_at": timezone.now()}
    )
    record(user, RENEWED, user)
    return settings.BASE_URL + reverse("feed-calendar", args=[secret])


@transaction.atomic
def revoke_feed(user: User) -> None:
    if Feed.objects.filter(user=user).delete()[0]:
        record(user, REVOKED, user)


def owner_of(secret: str) -> User | None:
    feed = Feed.objects.filter(digest=_digest(secret), user__is_active=True).first()
    return feed.user if feed else None


def calendar_of(user: User) -> bytes:
    import icalendar

    calendar = icalendar.Calendar()
    for name, value in {
        "prodid": "-//Fanal//Work orders//EN",
        "version": "2.0",
        "x-wr-calname": "Fanal",
    }.items():
        calendar.add(name, value)
    orders = scoped(user, WorkOrder.objects.filter(assignees=user), Right.VIEW_WORK).select_related(
        "asset", "site"
    )
    recent = orders.filter(status__in=FINISHED, done_at__gte=timezone.now() - KEPT_FINISHED)
    for order in orders.filter(status__in=ACTIVE) | recent:
        event = icalendar.Event()
        url = settings.BASE_URL + order.get_absolute_url()
        values = {
            "uid": f"order-{order.pk}@{urlsplit(settings.BASE_URL).hostname}",
            "dtstamp": timezone.now(),
            "sequence": order.version,
            "dtstart": order.planned_start,
            # The end of a whole-day event is the day after it.
            "dtend": (order.planned_end or order.planned_start) + timedelta(days=1),
            "summary": str(order),
            "location": " · ".join(map(str, filter(None, (order.asset, order.site)))),
            "description": f"{order.get_status_display()}\n{url}",
            "url": url,
        }
        for name, value in values.items():
            event.add(name, value)
        calendar.add_component(event)
    return calendar.to_ical()
