"""Order dates that the stock job moved on while the server's clock was ahead."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.models import Site
from core.access.scope import Actor
from core.audit.models import Entry
from core.jobs.clock import doubted_jump
from core.records import Conflict
from core.repairs.registry import Damage, DamageCheck
from inventory.models import Stock
from inventory.models.stock import Policy
from inventory.services.stores import POLICY_SET, set_reordering


def _put_off(site: Site) -> Iterator[tuple[Stock, date]]:
    """Each with the coming date of its cycle. Passing a review never goes further than one cycle."""
    if doubted_jump():
        return
    today = site.now().date()
    dated = Stock.objects.filter(
        site=site, policy__in=[Policy.PERIODIC, Policy.PROGRAMME], next_review__gt=today
    )
    entries = Entry.objects.filter(
        record_type=Stock._meta.label_lower, record_id__in=dated.values("pk"), action=POLICY_SET.code
    )
    typed = {
        (pk, changes["next_review"][1])
        for pk, changes in entries.values_list("record_id", "changes")
        if "next_review" in changes
    }
    for stock in dated.select_related("part", "store"):
        days_ahead = (stock.next_review - today).days
        if days_ahead > stock.review_days + 1 and (stock.pk, stock.next_review.isoformat()) not in typed:
            yield stock, today + timedelta(days=days_ahead % stock.review_days)


def _find(site: Site) -> Iterator[Damage]:
    message = _(
        "Its next order date is %(stored)s, which is more than one cycle away. If nobody chose that, "
        "the server’s clock was ahead, and it would be %(right)s."
    )
    for stock, right in _put_off(site):
        words = {"stored": formats.day(stock.next_review), "right": formats.day(right)}
        yield Damage(str(stock.pk), str(stock), stock.get_absolute_url(), message % words)


@transaction.atomic
def _bring_back(actor: Actor, site: Site, key: str) -> None:
    for stock, right in _put_off(site):
        if str(stock.pk) == key:
            set_reordering(actor, stock.part, stock.store, next_review=right)
            return
    raise Conflict(_("This needs no correction."))


CHECKS = (
    DamageCheck("clock-reviews", _("Order dates put off by a clock that was ahead"), _find, _bring_back),
)
