from django.db import models

from core.access.models import SiteRecord
from failures.models import Failure


class Acceptance(SiteRecord):
    """Someone has checked what looked wrong in a failure, and it is right."""

    failure = models.ForeignKey(Failure, models.CASCADE, related_name="+")
    topic = models.CharField(max_length=20)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["failure", "topic"], name="flaw_is_accepted_once")]

    def __str__(self) -> str:
        return str(self.failure)
