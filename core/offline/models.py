from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.access.models import SiteRecord, User
from core.columns import choice, line, link, moment


class Receipt(models.Model):
    """What a phone was told when an entry arrived. It is told the same if it sends that entry again."""

    author = models.ForeignKey(User, models.CASCADE, related_name="+")
    client_id = models.UUIDField()
    # Of what was typed, which shows an entry that was edited after it had arrived.
    digest = models.CharField(max_length=64)
    answer = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["author", "client_id"], name="entry_is_received_once")]

    def __str__(self) -> str:
        return str(self.client_id)


class HeldEntry(SiteRecord):
    """Work done offline that no longer fitted the records when it arrived. A supervisor settles it."""

    class Status(models.TextChoices):
        OPEN = "open", _("To settle")
        APPLIED = "applied", pgettext_lazy("held entry", "Applied")
        DISMISSED = "dismissed", pgettext_lazy("held entry", "Set aside")

    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    # A key of `ENTRY_KINDS`.
    kind = models.CharField(max_length=40)
    # The record that it is about, and that record's page.
    subject = models.CharField(max_length=300)
    url = models.CharField(max_length=300)
    # The form as it was sent, the language that its numbers were typed in, and its attachments' ids by field.
    posted = models.JSONField(default=dict)
    language = models.CharField(max_length=10)
    photos = models.JSONField(default=dict)
    # [label, text] of each thing that was entered, which stays readable if the records go.
    details = models.JSONField(default=list)
    digest = models.CharField(max_length=64)
    obstacle = models.TextField()
    made_at = models.DateTimeField()
    received_at = models.DateTimeField(default=timezone.now)

    status = choice(_("status"), Status, default=Status.OPEN)
    decided_by = link(User, _("decided by"))
    decided_at = moment()
    reason = line(_("reason"), 300)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["site", "status"])]
        constraints = [
            models.UniqueConstraint(fields=["site", "author", "digest"], name="entry_is_held_once")
        ]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("held-entry", args=[self.pk])
