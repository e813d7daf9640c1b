from datetime import datetime

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import SiteRecord
from core.columns import link
from core.text import code_and_name
from inventory.models.columns import owner
from inventory.models.parts import Part


class MergedPart(SiteRecord):
    """What is left of a duplicate, so that its code, labels and audit entries lead to the part that was kept."""

    part = owner(Part, "merged_parts", _("part"))
    former_id = models.BigIntegerField(db_index=True)
    code = models.CharField(_("code"), max_length=60)
    name = models.CharField(_("name"), max_length=200)
    key = models.TextField()
    merged_at = models.DateTimeField(default=timezone.now)
    # The part that it went into, if that one has since been merged too.
    into = link("self")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return code_and_name(self.code, self.name)


def known_as(origin: MergedPart | None, moment: datetime) -> MergedPart | None:
    """The duplicate under which the goods of `origin` were kept at that moment. None is today's part."""
    while origin and origin.merged_at <= moment:
        origin = origin.into
    return origin
