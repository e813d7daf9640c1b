from django.db import models
from django.urls import reverse
from django.utils import timezone

from core.access.models import SiteRecord, User
from core.documents.kinds import KINDS


class Document(SiteRecord):
    """A long PDF that someone asked for. It lives in the database so that any web server can hand it over."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=40)
    options = models.JSONField(default=dict)
    language = models.CharField(max_length=8)
    name = models.CharField(max_length=300)
    created_at = models.DateTimeField(default=timezone.now)
    claimed_until = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    percent = models.PositiveSmallIntegerField(default=0)
    # With no content, it failed.
    ended_at = models.DateTimeField(null=True)
    size = models.PositiveIntegerField(null=True)
    content = models.BinaryField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def suffix(self) -> str:
        return KINDS[self.kind].suffix

    def get_absolute_url(self) -> str:
        return reverse("document", args=[self.pk])
