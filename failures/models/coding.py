from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import ComponentType
from core.access.models import SiteRecord, User
from core.columns import link
from core.text import shorten
from failures.models.catalogues import Cause, Mode
from failures.models.failures import Failure


class CodedFieldName(models.TextChoices):
    COMPONENT = "component", _("Component")
    CAUSE = "cause", _("Cause")
    MODE = "mode", _("Failure mode")


class Coding(SiteRecord):
    """What a site's texts have taught about one field. All but `is_on` is a cache."""

    field = models.CharField(_("field"), max_length=10, choices=CodedFieldName)
    is_on = models.BooleanField(_("suggest it for failures that lack it"), default=False)
    # What it was trained on. It is out of date once the records give another.
    stamp = models.CharField(max_length=200, blank=True)
    trained_at = models.DateTimeField(null=True)
    rests_until = models.DateTimeField(null=True)
    # Someone is waiting for it, so it does not rest.
    is_called_for = models.BooleanField(default=False)
    claimed_until = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)
    classifier = models.BinaryField(default=b"")
    # A list of {failure, values, confidence}.
    questions = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "field"], name="coding_is_unique")]

    def __str__(self) -> str:
        return f"{self.site} · {self.get_field_display()}"


class Suggestion(SiteRecord):
    """Guesses from a failure's text. Each counts only while the failure itself has no value. It is a cache."""

    failure = models.OneToOneField(Failure, models.CASCADE, primary_key=True, related_name="suggestion")
    component = models.ForeignKey(ComponentType, models.SET_NULL, null=True, related_name="+")
    component_confidence = models.FloatField(null=True)
    cause_type = models.ForeignKey(Cause, models.SET_NULL, null=True, related_name="+")
    cause = models.TextField(blank=True)
    cause_confidence = models.FloatField(null=True)
    mode = models.ForeignKey(Mode, models.SET_NULL, null=True, related_name="+")
    mode_confidence = models.FloatField(null=True)

    def __str__(self) -> str:
        return str(self.failure)


class CodingAnswer(SiteRecord):
    """What a person said of a text, kept so that it can be undone."""

    field = models.CharField(_("field"), max_length=10, choices=CodedFieldName)
    # The first of its failures' texts, as it was shown.
    text = models.TextField(_("text"))
    # The entry's id or the typed cause, as `CodedField` writes it. Empty if it was skipped.
    value = models.TextField(blank=True)
    # Its value was new to the catalogue, so undoing it takes that entry out again.
    added_entry = models.BooleanField(default=False)
    failures = models.ManyToManyField(Failure, related_name="+")
    author = link(User, _("author"))
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return shorten(self.text, 100)
