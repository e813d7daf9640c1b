"""Plans and checklist steps find a meter by its name, so that one plan serves a whole family."""

from django.db.models import Q
from django.utils.translation import gettext as _

from assets.models import Meter
from core.text import name_key, shorten
from workorders.models import Plan, PlanStep, Step
from workorders.scheduling.plan_state import plans_for


def follow_renamed_meter(meter: Meter, former: str) -> None:
    """A family's plan keeps the name that its other assets use."""
    asset = meter.asset
    for records in (
        Plan.objects.filter(asset=asset),
        PlanStep.objects.filter(plan__asset=asset),
        Step.objects.filter(Q(asset=asset) | Q(asset=None, order__asset=asset)),
    ):
        names = set(records.values_list("meter_name", flat=True))
        records.filter(meter_name__in=[name for name in names if name_key(name) == name_key(former)]).update(
            meter_name=meter.name
        )


def cautions_about_meter(meter: Meter) -> list[str]:
    plans = [
        plan
        for plan in plans_for(meter.asset).filter(is_active=True).prefetch_related("steps")
        if name_key(meter.name)
        in map(name_key, [plan.meter_name, *(step.meter_name for step in plan.steps.all())])
    ]
    sentences = (
        (_("These plans need this meter to be read: %(plans)s."), plans),
        (
            _("These are plans of its family, which find the meter only under this name: %(plans)s."),
            [plan for plan in plans if plan.family_id],
        ),
    )
    return [text % {"plans": shorten(", ".join(map(str, some)), 400)} for text, some in sentences if some]
