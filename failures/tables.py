from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import django_tables2 as tables
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core import formats
from core.text import shorten
from core.ui.facts import fact_of
from core.ui.figures import moment
from core.ui.lists import Export, FigureColumn, ListTable, text_column
from failures.coding.suggested import suggested
from failures.importing.details import DETAILS
from failures.models import Failure, Renewal


class FailureTable(ListTable):
    failed_at = tables.Column(_("Failed"), linkify=True, initial_sort_descending=True)
    asset = text_column(_("Asset"), accessor="asset__name")
    description = text_column(_("What was seen"), empty_values=())
    component = text_column(_("Component"), accessor="component__name", empty_values=())
    cause = text_column(
        _("Cause"), accessor="named_cause", order_by=("cause_type__key", "cause"), empty_values=()
    )
    downtime = FigureColumn(_("Downtime"), empty_values=())
    state = tables.TemplateColumn(
        template_name="failures/state.html", verbose_name=_("State"), order_by="is_open"
    )

    def render_failed_at(self, record: Failure) -> str:
        return moment(record.failed_at, record.date_only)

    def render_description(self, record: Failure) -> str:
        return shorten(record.description or record.action, 90) or formats.BLANK

    def render_component(self, record: Failure) -> str:
        return str(record.component or suggested(record, "component") or formats.BLANK)

    def render_cause(self, record: Failure) -> str:
        return str(record.named_cause or suggested(record, "cause") or formats.BLANK)

    def render_downtime(self, record: Failure) -> str:
        return formats.hours(record.downtime) if record.stopped and not record.is_open else formats.BLANK


def _as_known(value: datetime | None, date_only: bool) -> date | None:
    return timezone.localdate(value) if value and date_only else value


def failure_export() -> Export[Failure]:
    def analysis(name: str) -> tuple[object, Callable[[Failure], str]]:
        return fact_of(Failure(), name).label, lambda failure: fact_of(failure, name).value

    names = ["stopped", "status", "criticality", *DETAILS]
    return [*_HISTORY, *map(analysis, names), *suggestion_columns(lambda failure: failure)]


def suggestion_columns(failure_of: Callable[[Any], Failure | None]) -> Export[Any]:
    """Apart from the values that people gave, and under headers that no import reads."""

    def column(field: str, attribute: str) -> Callable[[Any], Any]:
        def read(record: Any) -> Any:
            failure = failure_of(record)
            guess = failure and suggested(failure, field)
            return getattr(guess, attribute) if guess else None

        return read

    return [
        (_("Suggested component"), column("component", "name")),
        (_("Confidence (suggested component)"), column("component", "confidence")),
        (_("Suggested cause"), column("cause", "name")),
        (_("Confidence (suggested cause)"), column("cause", "confidence")),
        (_("Suggested mode"), column("mode", "name")),
        (_("Confidence (suggested mode)"), column("mode", "confidence")),
    ]


_HISTORY: Export[Failure] = [
    (_("Reference"), lambda failure: failure.reference),
    (_("Asset code"), lambda failure: failure.asset.code),
    (_("Name"), lambda failure: failure.asset.name),
    (_("Failure date"), lambda failure: _as_known(failure.failed_at, failure.date_only)),
    (_("Repair started"), lambda failure: failure.repair_started_at),
    (_("Restoration date"), lambda failure: _as_known(failure.restored_at, failure.end_date_only)),
    (_("Restart before the failure"), lambda failure: _as_known(failure.stated_restart, failure.date_only)),
    (_("Uptime (h)"), lambda failure: failure.stated_uptime),
    # A repair time alone only stands for it.
    (_("Downtime (h)"), lambda failure: failure.downtime if failure.restored_at else failure.stated_downtime),
    (_("Repair time (h)"), lambda failure: failure.stated_repair_time),
    (_("Component"), lambda failure: str(failure.component or "")),
    (_("Cause"), lambda failure: failure.named_cause),
    (_("Description"), lambda failure: failure.description),
    (_("Action"), lambda failure: failure.action),
    (_("Cost"), lambda failure: failure.cost),
    (_("Number of failures"), lambda failure: failure.count),
]


RENEWAL_EXPORT: Export[Renewal] = [
    (_("Asset code"), lambda renewal: renewal.asset.code),
    (_("Date"), lambda renewal: renewal.at),
    (_("Note"), lambda renewal: renewal.note),
    (_("Uptime (h)"), lambda renewal: renewal.stated_uptime),
]
