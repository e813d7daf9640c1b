from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from analytics.models import Acceptance
from analytics.quality.flaws import TOPICS
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from failures.models import Cause, Failure
from failures.services.failures import update_failure

ACCEPTED = Action("failure.accepted", _("Checked, and left as it is"))


@transaction.atomic
def accept(actor: Actor, failures: Sequence[Failure], topic: str) -> None:
    for failure in failures:
        require(actor, Right.CURATE_HISTORY, failure.site_id)
        if Acceptance.objects.get_or_create(site_id=failure.site_id, failure=failure, topic=topic)[1]:
            record(actor, ACCEPTED, failure, {"Doubt": (None, str(TOPICS[topic][0]))})


@transaction.atomic
def give_cause(actor: Actor, failures: Sequence[Failure], cause: Cause) -> None:
    for failure in failures:
        require(actor, Right.CURATE_HISTORY, failure.site_id)
        update_failure(actor, failure, cause_type=cause)
