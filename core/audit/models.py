from typing import Any, NoReturn

from django.db import models
from django.utils import timezone

from core.access.models import Site, User


def _refuse(*_args: Any, **_kwargs: Any) -> NoReturn:
    raise TypeError("The audit trail is append-only.")


class AppendOnly(models.QuerySet["Entry"]):
    update = delete = _refuse


class Entry(models.Model):
    at = models.DateTimeField(default=timezone.now)
    # None is background work, or the command line.
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # None is the installation as a whole.
    site = models.ForeignKey(Site, models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=60)
    record_type = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    label = models.CharField(max_length=300)
    # {field: [before, after]}
    changes = models.JSONField(default=dict)
    search = models.TextField()

    objects = AppendOnly.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["record_type", "record_id"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.label}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk:
            _refuse()
        super().save(*args, **kwargs)

    delete = _refuse
