from collections.abc import Iterable
from datetime import datetime, time, timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from core.access.models import Mail, Site, User
from core.access.scope import Actor, scoped
from core.jobs.dispatch import nudge
from core.notifications.models import Notice, Notification
from core.text import shorten, tidy

DIGEST_TIME = time(6)


def notify(
    people: Iterable[User],
    notice: Notice,
    site: Site,
    url: str,
    *,
    but: Actor = None,
    occasion: object = "",
    by_mail: bool = True,
    **values: object,
) -> None:
    """Each hears of a page once for each `occasion`. `but` is whoever did it, who needs no telling."""
    words = {name: shorten(tidy(str(value)), 200) for name, value in values.items()}
    rows = [
        Notification(
            site=site,
            user=user,
            kind=notice.code,
            values=words,
            url=url,
            subject=f"{url} {occasion}",
            mail_due_at=_mail_due(user, site) if by_mail else None,
        )
        for user in sorted(set(people) - {but}, key=lambda user: user.pk)
        if user.is_active and not site.is_closed
    ]
    Notification.objects.bulk_create(rows, ignore_conflicts=True)
    if any(row.mail_due_at for row in rows):
        nudge("mail")


def notify_overseers(notice: Notice, url: str, *, occasion: object, **values: object) -> None:
    """About the whole installation. A notification needs a site, so it is filed under the oldest open one."""
    if site := Site.objects.filter(is_closed=False).order_by("pk").first():
        overseers = User.objects.filter(is_superuser=True)
        notify(overseers, notice, site, url, but=None, occasion=occasion, by_mail=True, **values)


def _mail_due(user: User, site: Site) -> datetime | None:
    if not settings.EMAIL_URL or not user.email or user.mail == Mail.NEVER:
        return None
    now = site.now()
    if user.mail == Mail.AT_ONCE:
        return now
    return datetime.combine(now.date() + timedelta(days=now.time() >= DIGEST_TIME), DIGEST_TIME, site.zone)


def notifications_of(user: User) -> QuerySet[Notification]:
    """Someone who has left a site no longer reads its news."""
    return scoped(user, Notification.objects.filter(user=user))


def mark_read(notifications: QuerySet[Notification]) -> None:
    notifications.filter(read_at=None).update(read_at=timezone.now())
