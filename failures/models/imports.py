import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import SiteRecord, User


class Upload(SiteRecord):
    """A file being previewed. It lives in the database so that any web server can carry on with it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Import(SiteRecord):
    kind = models.CharField(max_length=20, default="failures")
    file_name = models.CharField(_("file"), max_length=255)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    is_simulated = models.BooleanField(default=False)
    # {field: header}, {read, used, skipped, rejected} and [{code, row, message}], as in the study's JSON.
    columns = models.JSONField(default=dict)
    rows = models.JSONField(default=dict)
    findings = models.JSONField(default=list)
    failures_created = models.PositiveIntegerField(_("failures stored"), default=0)
    already_stored = models.PositiveIntegerField(_("already stored"), default=0)
    assets_created = models.PositiveIntegerField(_("assets added"), default=0)
    search = models.TextField()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])
