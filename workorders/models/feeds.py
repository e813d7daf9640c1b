from django.db import models
from django.utils import timezone

from core.access.models import User


class Feed(models.Model):
    """A person's private calendar address. Only a digest of its secret is kept."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.user)
