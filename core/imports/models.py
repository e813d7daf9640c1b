import uuid
from typing import Any

from django.db import models
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from core.access.models import SiteRecord, User


class Upload(SiteRecord):
    """A file on its way in. It lives in the database so that any web server or worker can carry on with it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20, default="failures")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    # As JSON: what its owner has said of it so far.
    choices = models.TextField(default="{}")
    is_recalled = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload-preview", args=[self.pk])


class Import(SiteRecord):
    class State(models.TextChoices):
        RUNNING = "running", _("Under way")
        DONE = "done", pgettext_lazy("import", "Stored")
        FAILED = "failed", pgettext_lazy("import", "Not stored")
        UNDONE = "undone", pgettext_lazy("import", "Undone")

    kind = models.CharField(max_length=20, default="failures")
    file_name = models.CharField(_("file"), max_length=255)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    is_simulated = models.BooleanField(default=False)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RUNNING, db_index=True)

    # For the background.
    upload = models.ForeignKey(Upload, models.SET_NULL, null=True, related_name="imports")
    choices = models.TextField(default="{}")
    language = models.CharField(max_length=8, blank=True)
    claimed_until = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    percent = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)

    # {field: header}, {read, used, skipped, rejected} and [{code, row, message}], as in the study's JSON.
    columns = models.JSONField(default=dict)
    rows = models.JSONField(default=dict)
    findings = models.JSONField(default=list)
    # The header and the first of them, each with its reason.
    rejected_rows = models.JSONField(default=list)
    stored = models.PositiveIntegerField(_("records stored"), default=0)
    already_stored = models.PositiveIntegerField(_("already stored"), default=0)
    assets_created = models.PositiveIntegerField(_("assets added"), default=0)
    updated = models.PositiveIntegerField(_("records changed"), default=0, db_default=0)
    # For each stored record that it changed: {model, id, record, values: {field: [old, new]}, shown}.
    changes = models.JSONField(default=list, db_default=[])
    # By model, the runs of ids that it made: [[first, last], …].
    created = models.JSONField(default=dict)
    search = models.TextField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    def made(self, model: Any) -> QuerySet[Any]:
        # Each range deepens the query, which SQLite limits, so only the longest runs are asked for as ranges.
        most_ranges = 50
        runs = self.created.get(model._meta.label_lower, [])
        longest_first = sorted(runs, key=lambda run: run[1] - run[0], reverse=True)
        conditions = [Q(pk__range=run) for run in longest_first[:most_ranges]]
        if other_ids := [pk for first, last in longest_first[most_ranges:] for pk in range(first, last + 1)]:
            conditions.append(Q(pk__in=other_ids))
        records: QuerySet[Any] = model._default_manager.order_by()
        return records.filter(Q(*conditions, _connector=Q.OR) if conditions else Q(pk=0))


class Recipe(SiteRecord):
    """How the last file with these headers was read."""

    kind = models.CharField(max_length=20)
    headers = models.CharField(max_length=64)
    # As JSON.
    options = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "kind", "headers"], name="recipe_is_unique")]

    def __str__(self) -> str:
        return self.kind
