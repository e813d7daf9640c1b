"""Changing stored records to match a file, and taking those changes back."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from core.access.scope import Actor
from core.imports.editors import Editor, in_any_order
from core.imports.models import Import
from core.imports.plans import Change, ImportPlan
from core.imports.records import Line, Records
from core.imports.staging import Staged
from core.records import Conflict
from core.spreadsheets.problems import Finding

# A trial holds the write lock, so the preview tries only so many. The others are checked when they are stored.
MOST_TRIED = 200


@dataclass(frozen=True)
class _Update:
    line: Line
    editor: Editor
    record: Model
    values: dict[str, Any]

    def changes(self) -> Iterator[Change]:
        editor = self.editor
        for name, new in self.values.items():
            old = editor.in_words(name, editor.value(self.record, name))
            yield Change(
                editor.name_of(self.record), editor.label(name), old=old, new=editor.in_words(name, new)
            )


def _is_unstored(value: Any) -> bool:
    return isinstance(value, Model) and value.pk < 0


class Updates:
    def __init__(self, records: Records) -> None:
        self.records = records
        self.job = records.job
        self._updates: list[_Update] = []
        self._changes_labels = False
        # By row: what is added to a stored record, as a record of its own.
        self._additions: list[tuple[int, Change]] = []

    def emptied(self, line: Line, editor: Editor, columns: Mapping[str, str]) -> dict[str, Any]:
        """What the row's empty cells erase, if the user said that they do. `columns` gives each field's own."""
        if not self.job.choices.erase_empty:
            return {}
        return {
            name: editor.emptied(name)
            for name, column in columns.items()
            if column in self.records.matches and column not in line.values
        }

    def propose(self, line: Line, editor: Editor, record: Model, values: Mapping[str, Any]) -> None:
        if changed := {name: value for name, value in values.items() if editor.value(record, name) != value}:
            self._updates.append(_Update(line, editor, record, changed))
            self._changes_labels |= editor.label_field in changed

    def note(self, line: Line, record: Model, label: str, *, new: str) -> None:
        self._additions.append((line.row.number, Change(str(record), label, old="", new=new)))

    def propose_new(self, line: Line, editor: Editor, record: Model, values: Mapping[str, Any]) -> None:
        """For a record that the import adds to a stored one, such as a part's place in a store."""
        for name, value in values.items():
            if getattr(record, name) != value:
                setattr(record, name, value)
                self.note(line, record, editor.label(name), new=editor.in_words(name, value))

    def warn_of_namesakes(self, line: Line, namesakes: Sequence[Model]) -> None:
        """For a row that adds a record. In an edited export, its code was probably mistyped or reformatted."""
        stored = [record for record in namesakes if not _is_unstored(record)]
        if stored and self.job.choices.update and line.get("code"):
            message = _(
                "It adds “%(code)s”, whose name is that of “%(other)s”. If they are one, correct the code."
            )
            words = {"code": line.get("code"), "other": stored[0]}
            self.records.columns.findings.append(
                Finding("possible_duplicate", line.row.number, message % words)
            )

    def _save(self, update: _Update, values: Mapping[str, Any]) -> None:
        if self.job.choices.was_mistake:
            values = update.editor.as_correction(values)
        update.editor.save(self.job.actor, update.record, values)

    def try_out(self) -> None:
        """Rejects the rows that a service would refuse. Nothing is kept."""
        if not self._updates:
            return

        def attempt(update: _Update) -> None:
            if not any(map(_is_unstored, update.values.values())):
                self._save(update, update.values)

        with transaction.atomic():
            refused = in_any_order(self._updates[:MOST_TRIED], attempt)
            transaction.set_rollback(True)
        self.records.known -= len({update.line.row.number for update, _error in refused})
        for update, error in refused:
            with self.records.checking(update.line):
                raise error
        rejected = self.records.columns.rejections
        self._updates = [update for update in self._updates if update.line.row.number not in rejected]

    def complete(self, plan: ImportPlan) -> ImportPlan:
        plan.changes = [change for update in self._updates for change in update.changes()]
        plan.changes += [change for _row, change in self._additions]
        rows = {update.line.row.number for update in self._updates}
        plan.updated = len(rows | {row for row, _change in self._additions})
        plan.known -= plan.updated
        plan.changes_labels = self._changes_labels
        plan.update = self._store
        return plan

    def _store(self, staging: Staged) -> list[dict[str, Any]]:
        """Gives what `Import.changes` keeps."""
        before = [update.editor.state_of(update.record.pk) for update in self._updates]
        shown = [list(update.changes()) for update in self._updates]

        def stored(value: Any) -> Any:
            return type(value)._default_manager.get(pk=staging.id_of(value)) if _is_unstored(value) else value

        def save(update: _Update) -> None:
            values = {name: stored(value) for name, value in update.values.items()}
            self._save(update, values)

        for update, error in in_any_order(self._updates, save):
            words = {
                "row": self.job.table.label_of(update.line.row.number),
                "reason": " ".join(error.messages),
            }
            raise ValidationError(_("Nothing was stored. Row %(row)s: %(reason)s") % words)
        return list(map(_trace, self._updates, before, shown))


def _trace(update: _Update, old: dict[str, Any], shown: list[Change]) -> dict[str, Any]:
    new = update.editor.state_of(update.record.pk)
    return {
        "model": update.record._meta.label_lower,
        "id": update.record.pk,
        "record": update.editor.name_of(update.record),
        "values": {name: [old[name], new[name]] for name in old if old[name] != new[name]},
        "shown": [[change.field, change.old, change.new] for change in shown],
    }


def changes_of(source: Import) -> Iterator[Change]:
    for trace in source.changes:
        for field, old, new in trace["shown"]:
            yield Change(trace["record"], field, old=old, new=new)


def take_back(actor: Actor, source: Import, editors: Sequence[Editor]) -> None:
    """Other fields of those records may have been edited since, and stay as they are."""
    by_model = {editor.model._meta.label_lower: editor for editor in editors}
    for trace in source.changes:
        editor = by_model[trace["model"]]
        is_kept = editor.model._default_manager.filter(pk=trace["id"]).exists()
        state = editor.state_of(trace["id"]) if is_kept else {}
        if not is_kept or any(state[name] != new for name, (_old, new) in trace["values"].items()):
            raise Conflict(_("“%(name)s” has been changed since this import.") % {"name": trace["record"]})

    def restore(trace: dict[str, Any]) -> None:
        editor = by_model[trace["model"]]
        values = {name: editor.restored(name, old) for name, (old, _new) in trace["values"].items()}
        editor.restore(actor, editor.model._default_manager.get(pk=trace["id"]), values)

    for trace, error in in_any_order(reversed(source.changes), restore):
        words = {"name": trace["record"], "reason": " ".join(error.messages)}
        raise Conflict(_("“%(name)s” cannot be put back as it was. %(reason)s") % words)
