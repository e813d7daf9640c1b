from django.db import models

from core.access.models import SiteRecord


class Series(SiteRecord):
    name = models.CharField(max_length=20)
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "name"], name="series_is_unique")]

    def __str__(self) -> str:
        return self.name
