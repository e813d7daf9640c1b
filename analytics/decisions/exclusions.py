from django.db import transaction
from django.utils.translation import gettext_lazy as _

from analytics.models import Exclusion
from assets.history import history_changed
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import Conflict, refuse
from core.text import tidy
from core.ui.facts import Fact
from failures.models import Failure
from failures.services.failures import standing

LEFT_OUT = Action("failure.left_out", _("Left out of the studies"))
PUT_BACK = Action("failure.put_back", _("Put back in the studies"))


@transaction.atomic
def leave_out(
    actor: Actor, failure: Failure, reason: str, treatment: str = Exclusion.Treatment.SUSPENSION
) -> Exclusion:
    require(actor, Right.CURATE_HISTORY, failure.site_id)
    failure = standing(failure)
    if not tidy(reason):
        raise refuse("reason", _("Say why it is left out."))
    if Exclusion.objects.filter(failure=failure).exists():
        raise Conflict(_("This failure is already left out."))
    exclusion = Exclusion(
        site=failure.site, failure=failure, treatment=treatment, reason=tidy(reason), author=actor
    )
    exclusion.clean_fields()
    exclusion.save()
    record(actor, LEFT_OUT, failure, {"Reason": (None, exclusion.reason)})
    history_changed([failure.asset_id])
    return exclusion


@transaction.atomic
def put_back(actor: Actor, exclusion: Exclusion) -> None:
    require(actor, Right.CURATE_HISTORY, exclusion.site_id)
    if Exclusion.objects.filter(pk=exclusion.pk).delete()[0]:
        record(actor, PUT_BACK, exclusion.failure)
        history_changed([exclusion.failure.asset_id])


def exclusion_facts(failure: Failure) -> list[Fact]:
    exclusions = Exclusion.objects.filter(failure=failure)
    return [Fact(LEFT_OUT.label, f"{each.reason}\n{each.get_treatment_display()}") for each in exclusions]
