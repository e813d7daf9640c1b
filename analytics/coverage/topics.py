"""What a task can prevent: the failures of one component, or those from one cause."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from analytics.models import PlanLink
from assets.models import ComponentType
from core.access.models import Site
from core.records import refuse
from core.text import name_key
from failures.models import Cause


@dataclass(frozen=True)
class Topic:
    """Exactly one of the three is given."""

    component: ComponentType | None = None
    cause_type: Cause | None = None
    cause: str = ""

    @classmethod
    def of(cls, link: PlanLink) -> "Topic":
        return cls(component=link.component, cause_type=link.cause_type, cause=link.cause)

    @property
    def dimension(self) -> str:
        return "component" if self.component else "cause"

    @property
    def label(self) -> str:
        return str(self.component or self.cause_type or self.cause)

    @property
    def keys(self) -> set[tuple[str, str]]:
        """Two topics that share one are the same, as a typed cause and the catalogued one that it spells."""
        if self.component:
            return {("component", self.component.key)}
        if self.cause_type:
            return {("cause", name_key(name)) for name in self.cause_type.spellings}
        return {("cause", name_key(self.cause))}

    @property
    def query(self) -> dict[str, int | str]:
        if self.component:
            return {"component": self.component.pk}
        if self.cause_type:
            return {"cause_type": self.cause_type.pk}
        return {"cause": self.cause}

    def check(self, site: Site) -> None:
        given = [part for part in (self.component, self.cause_type, name_key(self.cause)) if part]
        if len(given) != 1:
            raise refuse("component", _("Give one component or one cause."))
        for name, entry in (("component", self.component), ("cause_type", self.cause_type)):
            if entry and entry.site_id != site.pk:
                raise refuse(name, _("This belongs to another site."))
