from django.db import models
from django.utils import timezone


class Backup(models.Model):
    """One automatic backup. `cmms backup` makes none of these, so its archives are never deleted."""

    class State(models.TextChoices):
        WAITING = "waiting"
        # It was read back whole.
        GOOD = "good"
        FAILED = "failed"

    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    asked_at = models.DateTimeField(default=timezone.now)
    # It holds what was stored until then.
    started_at = models.DateTimeField(null=True)
    file_name = models.CharField(max_length=100, blank=True)
    size = models.BigIntegerField(null=True)
    # A key of `core.backup.status.REASONS`.
    problem = models.CharField(max_length=20, blank=True)
    last_error = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["state"], condition=models.Q(state="waiting"), name="one_backup_waits"
            )
        ]

    def __str__(self) -> str:
        return self.file_name or f"{self.asked_at:%Y-%m-%d %H:%M} UTC"
