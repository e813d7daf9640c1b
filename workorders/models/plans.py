from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, ComponentType, Family, Meter
from core.access.models import SiteRecord, User
from core.columns import LARGEST_AMOUNT, choice, day, figure, line, link, moment
from workorders.models.instructions import Instructions, StepInstruction
from workorders.models.orders import WorkOrder
from workorders.scheduling.recurrence import Interval


class Trigger(models.TextChoices):
    CALENDAR = "calendar", _("By the calendar")
    METER = "meter", _("By a counter")
    EITHER = "either", _("By the calendar or a counter, whichever comes first")
    CONDITION = "condition", _("When a reading crosses a limit")
    PREDICTIVE = "predictive", _("Before a reading's trend reaches a limit")


class Unit(models.TextChoices):
    DAY = "day", _("days")
    WEEK = "week", _("weeks")
    MONTH = "month", _("months")
    YEAR = "year", _("years")


class Side(models.TextChoices):
    ABOVE = "above", _("Rising to the limit")
    BELOW = "below", _("Falling to the limit")


USUAL_LEAD_DAYS = {Trigger.CALENDAR: 7, Trigger.PREDICTIVE: 14}


class Plan(Instructions):
    asset = link(Asset, _("asset"), "plans")
    family = link(Family, _("or a whole family"))
    only_assets: "models.ManyToManyField[Asset, PlanMember]" = models.ManyToManyField(
        Asset,
        through="PlanMember",
        blank=True,
        related_name="+",
        verbose_name=_("only these assets of the family"),
        help_text=_("Left empty, the whole family."),
    )
    as_round = models.BooleanField(_("one round for the family, with a line for each asset"), default=False)
    renews = models.BooleanField(
        _("it renews the asset"),
        default=False,
        help_text=_("Finishing it then ends a life, without a failure."),
    )
    component = link(
        ComponentType,
        _("or it replaces only this component"),
        help_text=_("Finishing it then ends that component's life, and not the asset's."),
    )
    covers = models.ManyToManyField(
        "self", symmetrical=False, blank=True, related_name="covered_by", verbose_name=_("it also covers"),
        help_text=_("A more frequent task is left out when this one falls due near it."),
    )  # fmt: skip

    trigger = choice(_("when it is due"), Trigger, default=Trigger.CALENDAR)
    every = models.PositiveIntegerField(
        _("every"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(9999)]
    )
    unit = choice(_("unit"), Unit)
    first_due = day(_("first due on"))
    from_completion = models.BooleanField(
        _("count from the last completion"),
        default=False,
        help_text=_("Otherwise its dates are fixed, however early or late it is done."),
    )
    from_renewal = models.BooleanField(
        _("count from the last renewal, including a failure"),
        default=False,
        help_text=_(
            "For a plan that renews the asset or replaces a component. "
            "Its first due date or total then applies only where no renewal is known."
        ),
    )
    # A family's assets each have their own meter, and so are matched by its name.
    meter = link(Meter, _("meter"))
    meter_name = line(_("meter"), help_text=_("Its name, on the asset or on each asset of the family."))
    meter_every = figure(_("every, on the counter"))
    first_total = figure(
        _("first due at"), help_text=_("Left empty, one interval after the counter's present total.")
    )
    limit = figure(_("limit"), -LARGEST_AMOUNT)
    limit_side = choice(_("direction"), Side, default=Side.ABOVE)
    lead_days = models.PositiveIntegerField(
        _("days of notice"), null=True, blank=True, validators=[MaxValueValidator(366)],
        help_text=_("How early its order is made. Left empty: 7 by the calendar, 14 by a trend, and otherwise none."),
    )  # fmt: skip

    is_active = models.BooleanField(_("it makes orders"), default=True)
    created_by = link(User)
    created_at = models.DateTimeField(default=timezone.now)
    # Earlier dates are settled: they have their occurrence, or the plan did not apply then.
    since = models.DateField()
    # Readings before this moment set nothing off.
    armed_at = models.DateTimeField(default=timezone.now)
    # Where its counter's first interval starts, once a change of schedule has moved `armed_at` on.
    counted_since = moment()
    # None when something has changed that may make it due.
    checked_on = day()
    # If it counts from the last renewal: the sum of its assets' history versions when it was checked.
    checked_history = models.BigIntegerField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("plan", args=[self.pk])

    @property
    def interval(self) -> Interval:
        return Interval(self.every or 1, self.unit or Unit.DAY)

    @property
    def notice_days(self) -> int:
        """Shorter than its interval, or a daily task would have a week of orders open."""
        days = USUAL_LEAD_DAYS.get(Trigger(self.trigger), 0) if self.lead_days is None else self.lead_days
        return min(days, int(self.interval.days) - 1) if self.every else days

    @property
    def has_fixed_dates(self) -> bool:
        return self.trigger == Trigger.CALENDAR and not self.from_completion

    def is_beyond(self, value: Decimal) -> bool:
        return bool(value >= self.limit if self.limit_side == Side.ABOVE else value <= self.limit)


class PlanMember(models.Model):
    """One of the assets that a family's plan is limited to."""

    plan = models.ForeignKey(Plan, models.CASCADE, related_name="members")
    # Protected, since a plan that lost the last of them would apply to its whole family.
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["plan", "asset"], name="asset_is_on_a_plan_once")]

    def __str__(self) -> str:
        return str(self.plan)


class PlanStep(StepInstruction):
    plan = models.ForeignKey(Plan, models.CASCADE, related_name="steps")


class Occurrence(SiteRecord):
    """One time that a plan fell due on an asset. None is ever passed over without one of these."""

    class Fate(models.TextChoices):
        ORDERED = "ordered", _("Ordered")
        ABSORBED = "absorbed", _("Covered by a larger task")
        MISSED = "missed", _("Missed")

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="occurrences")
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    # What made it due: a date, a counter's total, a reading, or the occurrence before it.
    key = models.CharField(max_length=60)
    due_on = models.DateField(_("due on"))
    due_total = figure(_("due at"))
    crossed_at = moment()
    # The renewal that it was counted from, if its plan counts from one and one was known.
    counted_from = moment()
    fate = choice(_("outcome"), Fate, default=Fate.ORDERED)
    order = link(WorkOrder, _("work order"), "occurrences")

    class Meta:
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["plan", "asset", "key"], name="occurrence_is_unique")]

    def __str__(self) -> str:
        return f"{self.plan} · {self.due_on}"
