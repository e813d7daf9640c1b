"""When two people edit one record, the second is told and keeps both their own work and the first's."""

import hashlib
import json
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from core.audit.reading import entries_about, story_of
from core.spreadsheets.dates import Moment
from core.ui.forms import Record, RecordForm


def _digest(value: Any) -> str:
    """Equal for a stored value and for the same one as a form sends it back."""
    if isinstance(value, Moment):
        value = f"{_digest(value.value)} {value.date_only}"
    elif isinstance(value, datetime):
        value = value.timestamp() // 60
    elif isinstance(value, Model):
        value = value.pk
    elif isinstance(value, list | QuerySet):
        value = sorted(map(_digest, value)) or None
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        value = f"{value:.6f}"
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    return hashlib.sha256(text.encode()).hexdigest()[:8]


class SharedForm(RecordForm[Record]):
    """For a record with a `version`. The page carries a digest of each value that it showed."""

    seen = forms.JSONField(widget=forms.HiddenInput, required=False)
    # Fields that show the colleague's value, as this person left them alone.
    refreshed: frozenset[str] = frozenset()

    def get_initial_for_field(self, field: forms.Field, name: str) -> Any:
        return self._shown() if name == "seen" else super().get_initial_for_field(field, name)

    def _shown(self) -> dict[str, Any]:
        digests = {name: _digest(self[name].initial) for name in self.fields if name != "seen"}
        record: Any = self.instance
        return {
            **digests,
            "version": record.version,
            "entries": entries_about(record).count() if record.pk else 0,
        }

    def clean(self) -> dict[str, Any]:
        seen = self.cleaned_data.pop("seen", None)
        current = self._shown()
        if self.instance.pk and isinstance(seen, dict) and seen.get("version") != current["version"]:
            self._merge(seen, current)
        return self.cleaned_data

    def _merge(self, seen: dict[str, Any], current: dict[str, Any]) -> None:
        theirs = {name for name in self.cleaned_data if seen.get(name) != current[name]}
        mine = {name: _digest(self.cleaned_data[name]) for name in theirs}
        self.refreshed = frozenset(name for name in theirs if mine[name] in (seen.get(name), current[name]))
        for name in theirs - self.refreshed:
            self.add_error(name, _("You both changed this. Yours is shown here, and theirs above."))
        known = seen.get("entries")
        self.meanwhile = story_of(
            self.instance, max(current["entries"] - known, 1) if isinstance(known, int) else 1
        )
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data["seen"] = json.dumps(current)
        self.add_error(
            None,
            _(
                "Someone else changed this record while you were editing it. Nothing is lost: the form now "
                "holds their changes and yours. Check it, and save again."
            ),
        )

    @property
    def edits(self) -> dict[str, Any]:
        """With the version, so that the service also refuses a change made this very instant."""
        return self.changed_values | {"version": self.instance.version}  # type: ignore[attr-defined]
