from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import SiteRecord, User
from core.access.roles import Right


@dataclass(frozen=True)
class Holder:
    """A kind of record that can have files."""

    records: Callable[[User], models.QuerySet[Any]]
    read_right: Right
    add_right: Right
    # To remove a file that someone else added.
    remove_right: Right


# By the model's label, such as "assets.asset". Each app adds its own when it is ready.
HOLDERS: dict[str, Holder] = {}


class Attachment(SiteRecord):
    record_type = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    name = models.CharField(_("name"), max_length=200)
    media_type = models.CharField(max_length=100)
    size = models.PositiveIntegerField()
    # Of the content, which is stored under it: a file sent twice is kept once.
    digest = models.CharField(max_length=64)
    added_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)
    removed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(
                fields=["digest"], condition=models.Q(removed_at__isnull=False), name="removed_files"
            )
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["record_type", "record_id", "digest"], name="file_is_attached_once"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("attachment", args=[self.pk])

    @classmethod
    def lock_removed(cls, digest: str) -> None:
        """So that a file is not deleted at the moment when someone sends it again."""
        removed = cls.objects.filter(digest=digest, removed_at__isnull=False)
        list(removed.select_for_update().values_list("pk"))

    @property
    def is_photo(self) -> bool:
        return self.media_type.startswith("image/")
