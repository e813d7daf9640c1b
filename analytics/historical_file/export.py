"""The lines of a historical file, for a spreadsheet."""

from django.utils.translation import gettext as _

from analytics.historical_file.interventions import HistoricalFile, Intervention
from core.ui.lists import Export
from failures.tables import suggestion_columns


def _kind_of(line: Intervention) -> str | None:
    if line.issue:
        return None
    return _("Corrective") if line.failure else _("Planned")


def history_export(file: HistoricalFile) -> Export[Intervention]:
    return [
        (_("Date"), lambda line: line.at),
        (_("Asset"), lambda line: line.asset.code),
        (_("Failure"), lambda line: line.failure.reference if line.failure else None),
        (_("Work order"), lambda line: line.order.reference if line.order else None),
        (_("Kind of work"), _kind_of),
        (_("Restoration date"), lambda line: line.failure.restored_at if line.failure else None),
        (_("Component"), lambda line: str(line.failure.component or "") if line.failure else None),
        (_("Cause"), lambda line: line.failure.named_cause if line.failure else None),
        (_("Description"), lambda line: line.failure.description if line.failure else None),
        (_("Action"), lambda line: line.action),
        (_("Parts"), lambda line: "\n".join(line.parts)),
        (_("Meter"), lambda line: line.reading.value if line.reading else None),
        (f"{_('Uptime')} ({file.unit})", lambda line: line.uptime),
        (f"{_('Repair time')} (h)", lambda line: line.failure.repair_time if line.failure else None),
        (f"{_('Downtime')} (h)", lambda line: line.failure.downtime if line.failure else line.planned_stop),
        (f"{_('Labour')} (h)", lambda line: line.hours),
        (_("Cost"), lambda line: line.cost),
        *suggestion_columns(lambda line: line.failure),
    ]
