from dataclasses import dataclass
from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import SiteRecord, User

NOTICES: dict[str, "Notice"] = {}


@dataclass(frozen=True)
class Notice:
    """A kind of notification. It is worded when it is read, in the reader's language."""

    code: str
    text: object

    def __post_init__(self) -> None:
        NOTICES[self.code] = self


class Notification(SiteRecord):
    user = models.ForeignKey(User, models.CASCADE, related_name="notifications")
    kind = models.CharField(max_length=60)
    # Text for the notice's placeholders. One named "date" is an ISO date.
    values = models.JSONField(default=dict)
    url = models.CharField(max_length=300)
    # What it is about: a person hears of one thing once.
    subject = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(_("read on"), null=True)
    # None when there is nothing left to send.
    mail_due_at = models.DateTimeField(null=True, db_index=True)
    mail_attempts = models.PositiveIntegerField(default=0)
    mailed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["user", "read_at"])]
        constraints = [
            models.UniqueConstraint(fields=["user", "kind", "subject"], name="person_is_told_once")
        ]

    def __str__(self) -> str:
        values = dict(self.values)
        if "date" in values:
            values["date"] = formats.day(date.fromisoformat(values["date"]))
        return str(NOTICES[self.kind].text) % values
