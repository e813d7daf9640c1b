from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from core.access.models import SiteRecord, User
from core.columns import choice, day, line, link, moment, text
from failures.models import Failure
from workorders.models import Plan


class Exclusion(SiteRecord):
    """A failure that is left out of every fit. It still counts in the MTBF, the availability and Pareto charts."""

    class Treatment(models.TextChoices):
        SUSPENSION = (
            "suspension",
            _("It did not fail by itself: the life that it ended counts as a suspension"),
        )
        DROPPED = "dropped", _("The length of that life is wrong: it is not used at all")

    failure = models.OneToOneField(Failure, models.PROTECT, related_name="+", verbose_name=_("failure"))
    treatment = choice(_("how it is left out"), Treatment, default=Treatment.SUSPENSION)
    reason = models.CharField(_("reason"), max_length=300)
    author = link(User, _("author"))
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.failure)


class FrozenStudy(SiteRecord):
    """A study as it stood, with its records. It can be withdrawn, but never changed."""

    title = models.CharField(_("title"), max_length=300)
    conclusion = text(_("conclusion"))
    author = link(User, _("author"))
    created_at = models.DateTimeField(default=timezone.now)
    asset = link(Asset, _("asset"))
    # The fields of the study's form, which can run it again on today's records.
    population = models.JSONField(default=dict)
    verdict = models.CharField(max_length=20)
    is_simulated = models.BooleanField(default=False)
    # As JSON: a `Study`, and a list of `Record`.
    study = models.TextField()
    records = models.TextField()
    withdrawn_at = moment(_("withdrawn on"))
    withdrawal_reason = line(_("reason"), 300)
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("frozen-study", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"FMD-{self.pk}"


class PlanBasis(SiteRecord):
    """The study behind a plan, and whether the records since still bear it out."""

    plan = models.OneToOneField(Plan, models.CASCADE, related_name="basis")
    study = models.ForeignKey(FrozenStudy, models.PROTECT, related_name="bases")
    # On the study's time base. None if the advice was to pause the plan.
    interval = models.FloatField(null=True)
    applied_by = link(User)
    applied_at = moment()
    # {code, and its figures}, or empty.
    contradiction = models.JSONField(default=dict)
    # What it was last checked against.
    checked_on = day()
    checked_version = models.BigIntegerField(default=-1)

    def __str__(self) -> str:
        return str(self.plan)
