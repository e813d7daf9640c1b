"""What an import would do, in the terminal."""

from collections.abc import Sequence
from gettext import gettext as _
from typing import TYPE_CHECKING

from core.spreadsheets.hints import finding_with_flag
from core.spreadsheets.problems import Finding

if TYPE_CHECKING:
    from core.imports.batches import WorkbookImport
    from core.imports.plans import Change, ImportPlan

MOST_LISTED = 40


def print_batch(batch: "WorkbookImport", file_name: str) -> None:
    for step in batch.steps:
        words = {"sheets": ", ".join(step.sheets) or file_name, "kind": step.title, "rows": step.rows}
        print(_("%(sheets)s: %(kind)s. Rows: %(rows)s.") % words)
    for plan in batch.plans:
        print(f"\n{plan.job.importer.title}")
        print_plan(plan)
    print()


def print_plan(plan: "ImportPlan") -> None:
    _print_lines([_finding_line(finding) for finding in plan.findings if finding.is_question])
    labels = {name: field.label for name, field in plan.job.importer.fields.items()}
    columns = ", ".join(f"{labels.get(name, name)} ← {column}" for name, column in plan.columns.items())
    print(_("Columns: %(columns)s.") % {"columns": columns})
    _print_lines([_finding_line(finding) for finding in plan.findings if not finding.is_question])
    for label, names in [(_("Assets"), plan.missing_assets), *plan.additions]:
        if names:
            shown = ", ".join(names[:MOST_LISTED]) + ("…" if len(names) > MOST_LISTED else "")
            print(_("%(label)s, also to be added:") % {"label": label}, shown)
    _print_lines(list(map(_change_line, plan.changes)))
    print(_("New records: %(new)s. Already stored: %(known)s.") % {"new": plan.new, "known": plan.known})
    if plan.job.choices.update:
        print(_("Records to change: %(count)s.") % {"count": plan.updated})


def _finding_line(finding: Finding) -> str:
    if finding.row is None:
        return finding_with_flag(finding)
    return _("Row %(row)s") % {"row": finding.place} + ": " + finding_with_flag(finding)


def _change_line(change: "Change") -> str:
    return f"{change.record} · {change.field}: {change.old or '–'} → {change.new or '–'}"


def _print_lines(lines: Sequence[str]) -> None:
    for line in lines[:MOST_LISTED]:
        print(line)
    if len(lines) > MOST_LISTED:
        print(_("%(shown)s lines are shown out of %(total)s.") % {"shown": MOST_LISTED, "total": len(lines)})
