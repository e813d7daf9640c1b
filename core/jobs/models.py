from django.db import models


class Heartbeat(models.Model):
    """When each job last ran, whoever ran it."""

    job = models.CharField(max_length=60, primary_key=True)
    started_at = models.DateTimeField()
    last_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.job
