from django.db import models


class Heartbeat(models.Model):
    """When each job last ran, whoever ran it."""

    job = models.CharField(max_length=60, primary_key=True)
    started_at = models.DateTimeField()
    last_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.job


class Setback(models.Model):
    """A record on which a job has failed each time since it last succeeded."""

    job = models.CharField(max_length=60)
    record_id = models.BigIntegerField()
    label = models.CharField(max_length=300)
    attempts = models.PositiveIntegerField(default=0)
    failed_at = models.DateTimeField()
    last_error = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["job", "record_id"], name="setback_is_unique")]

    def __str__(self) -> str:
        return self.label


class Clock(models.Model):
    """One row: the last time that the server's clock was believed."""

    trusted_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.trusted_at.isoformat()
