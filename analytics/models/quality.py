from django.db import models

from core.access.models import SiteRecord
from failures.models import Failure


class AcceptedDamage(SiteRecord):
    """Someone has looked at a figure that an earlier version may have got wrong, and leaves it as it is."""

    # As `core.repairs.registry` has them.
    check_code = models.CharField(max_length=50)
    key = models.CharField(max_length=200)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["site", "check_code", "key"], name="damage_is_accepted_once")
        ]

    def __str__(self) -> str:
        return f"{self.check_code} {self.key}"


class Acceptance(SiteRecord):
    """Someone has checked what looked wrong in a failure, and it is right."""

    failure = models.ForeignKey(Failure, models.CASCADE, related_name="+")
    topic = models.CharField(max_length=20)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["failure", "topic"], name="flaw_is_accepted_once")]

    def __str__(self) -> str:
        return str(self.failure)
