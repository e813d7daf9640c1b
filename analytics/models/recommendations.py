from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, ComponentType, Family
from core.access.models import SiteRecord, User
from core.columns import LARGEST_AMOUNT, day, figure, line, link
from workorders.models import Plan, WorkOrder


class RecommendedAction(models.TextChoices):
    REPLACE = "replace", _("Replace before it fails")
    STOP_PLAN = "stop_plan", _("Stop a plan")
    INSPECT = "inspect", _("Visit")
    INVESTIGATE = "investigate", _("Find the cause")
    FIX_REPEATS = "fix_repeats", _("Stop repeat visits")
    RETIRE = "retire", _("Retire")


class PooledStudy(SiteRecord):
    """The study of a family, or of an asset that has none, as last computed. It is a cache."""

    family = models.OneToOneField(Family, models.CASCADE, null=True, related_name="+")
    asset = models.OneToOneField(Asset, models.CASCADE, null=True, related_name="+")
    # What it was computed from. It is out of date once the records give another.
    stamp = models.CharField(max_length=200, blank=True)
    computed_at = models.DateTimeField(null=True)
    claimed_until = models.DateTimeField(null=True)
    last_error = models.TextField(blank=True)
    # As JSON: a list of `Pool`.
    pools = models.TextField(default="[]")
    is_simulated = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.family or self.asset)


class PooledMember(SiteRecord):
    """What its family says of one asset. It is a cache."""

    asset = models.OneToOneField(Asset, models.CASCADE, primary_key=True, related_name="+")
    study = models.ForeignKey(PooledStudy, models.CASCADE, related_name="members")
    # As JSON: a `MemberResult`.
    result = models.TextField()

    def __str__(self) -> str:
        return str(self.asset)


class Recommendation(SiteRecord):
    """One line of the page, for one or more assets of a family. It is a cache, and keeps its id while it holds."""

    study = models.ForeignKey(PooledStudy, models.CASCADE, related_name="recommendations")
    # The same each time that it is computed, so that what people decided stays with it.
    key = models.CharField(max_length=100)
    action = models.CharField(max_length=20, choices=RecommendedAction)
    component = models.ForeignKey(ComponentType, models.CASCADE, null=True, related_name="+")
    assets = models.ManyToManyField(Asset, related_name="+")
    yearly_amount = models.FloatField()
    # The place of its unit among money, hours and failures, which is the order of the page.
    unit_rank = models.PositiveSmallIntegerField()
    # As JSON: an `ActionLine`.
    details = models.TextField()

    class Meta:
        ordering = ["unit_rank", "-yearly_amount", "pk"]
        constraints = [models.UniqueConstraint(fields=["site", "key"], name="recommendation_is_unique")]

    def __str__(self) -> str:
        return f"{self.get_action_display()} · {self.study}"

    def get_absolute_url(self) -> str:
        return reverse("recommendations", args=[self.site_id], fragment=f"recommendation-{self.pk}")


class Decision(SiteRecord):
    """What a supervisor did with a recommendation."""

    class Choice(models.TextChoices):
        APPLIED = "applied", _("Applied")
        PUT_OFF = "put_off", _("Put off")
        DISMISSED = "dismissed", _("Dismissed")

    key = models.CharField(max_length=100)
    action = models.CharField(max_length=20, choices=RecommendedAction)
    title = models.CharField(_("title"), max_length=300)
    choice = models.CharField(_("decision"), max_length=10, choices=Choice)
    reason = line(_("reason"), 300)
    until = day(_("put off until"))
    author = link(User, _("author"))
    # Its costs were changed, or it was applied again, so its promise no longer stands.
    is_superseded = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)
    component = link(ComponentType, _("component"))
    assets = models.ManyToManyField(Asset, related_name="+")
    # As JSON: the `ActionLine` as it stood, which holds what was promised.
    details = models.TextField()
    # What applying it made or changed.
    plans = models.ManyToManyField(Plan, related_name="+")
    orders = models.ManyToManyField(WorkOrder, related_name="+")

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["site", "key"], name="decision_by_key")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("recommendations", args=[self.site_id], fragment="decided")


class StatedCosts(SiteRecord):
    """The two costs that an interval depends on, where a supervisor knows them better than the records do."""

    family = link(Family, _("family"))
    asset = link(Asset, _("asset"))
    component = link(ComponentType, _("component"))
    preventive = figure(
        _("cost of a planned replacement"),
        0,
        LARGEST_AMOUNT,
        help_text=_("Parts, labour and any planned stop."),
    )
    failure = figure(
        _("cost of a failure"),
        0,
        LARGEST_AMOUNT,
        help_text=_("The repair, and the production or service lost."),
    )

    def __str__(self) -> str:
        return " · ".join(str(part) for part in (self.family or self.asset, self.component) if part)
