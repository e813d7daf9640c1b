"""Which column holds which field. One matcher serves every kind of file.

It weighs the words of each header, what the values look like and how columns relate, and takes the best
assignment as a whole. Columns that their headers name come first. The rest are then guessed from their values,
in a few rounds, since an end is only known beside its start.
"""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from django.utils.translation import gettext as _

from core.spreadsheets import questions
from core.spreadsheets.fields import OWN_NAME, Evidence, Field
from core.spreadsheets.fitness import fitting_share
from core.spreadsheets.header_rows import Recognise
from core.spreadsheets.headers import Header
from core.spreadsheets.naming import HINT, NAMED, PERHAPS, USUAL
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.profiles import Profile
from core.spreadsheets.table import Table
from core.text import name_key

# From this likeness up a column is taken, and from that one the user is asked about it.
GUESSED = 0.6
WORTH_ASKING = 0.3
ALIKE = 0.5
HINT_BONUS = 0.15
# For a header that has a word of something else, beside words that are not known.
HALF_UNDERSTOOD = 0.6
# A header with every word accounted for scores at least this.
WELL_NAMED = 0.8
# Below this, a header's unknown words outweigh its known ones.
SURELY_NAMED = 0.6
SITE_BONUS = 0.3
SITE_SHARE = 0.6
TIE_BREAK = 0.01
ROUNDS = 4
MOST_GUESSED_COLUMNS = 100

Scores = dict[tuple[str, Profile], float]


@dataclass(frozen=True)
class Matching:
    # By field, the place of its column.
    columns: dict[str, int]
    findings: list[Finding] = field(default_factory=list)
    # The fields that were chosen mostly on their values.
    guessed: Collection[str] = ()

    def without(self, *fields: str) -> "Matching":
        """For the fields that a layout gives by other means."""
        return Matching(
            {name: index for name, index in self.columns.items() if name not in fields},
            [finding for finding in self.findings if finding.field not in fields],
            [name for name in self.guessed if name not in fields],
        )


def recogniser(fields: Mapping[str, Field], options: ReadOptions) -> Recognise:
    named = set(map(name_key, filter(None, options.columns.values())))

    @cache
    def is_known(header: Header) -> bool:
        if name_key(header.text) in named:
            return True
        return any(each.score(name, header) >= SURELY_NAMED for name, each in fields.items())

    return lambda headers: len({header.text for header in headers if header.key and is_known(header)})


def match(
    table: Table,
    fields: Mapping[str, Field],
    options: ReadOptions,
    *,
    known: Mapping[str, Container[str]] | None = None,
    settled: Collection[str] = (),
) -> Matching:
    """`known` has the keys of the site's own records, by field. Nothing is guessed for the fields in `settled`."""
    for name in options.columns.keys() - fields.keys():
        message = _("There is no field “%(field)s”. The fields are: %(fields)s.")
        raise TableError(message % {"field": name, "fields": ", ".join(fields)}, "map")
    matcher = _Matcher(table, fields, options, known or {})
    matcher.take_named()
    matcher.guess(settled)
    chosen = matcher.evidence.chosen
    return Matching(
        {name: chosen[name].index for name in fields if name in chosen},
        matcher.findings(settled),
        list(matcher.runners_up),
    )


def _best_assignment(scores: Scores) -> dict[str, Profile]:
    """Scores are squared, so that a sure match is not given up for two doubtful ones."""
    from scipy.optimize import linear_sum_assignment

    names = list(dict.fromkeys(name for name, _column in scores))
    columns = list(dict.fromkeys(column for _name, column in scores))
    places = {column: place for place, column in enumerate(columns)}
    matrix = np.zeros((len(names), len(columns)))
    for (name, column), score in scores.items():
        # Between equals, the earlier field and the column further left.
        order = names.index(name) * 1e-5 + column.index * 1e-7
        matrix[names.index(name), places[column]] = score**2 - order
    pairs = zip(*linear_sum_assignment(matrix, maximize=True), strict=True)
    return {names[row]: columns[place] for row, place in pairs if matrix[row, place] > 0}


class _Matcher:
    def __init__(
        self,
        table: Table,
        fields: Mapping[str, Field],
        options: ReadOptions,
        known: Mapping[str, Container[str]],
    ) -> None:
        self.table = table
        self.fields = fields
        self.stated = options.columns
        ignored = table.indexes_of(options.ignored)
        self.evidence = Evidence(
            [column for column in table.profiles if column.index not in ignored], known=known
        )
        for name, column in options.columns.items():
            if column:
                self.evidence.chosen[name] = table.profiles[table.index_of(column, "map")]
        # For each field that was chosen mostly on its values, the columns that it might also have had.
        self.runners_up: dict[str, list[Profile]] = {}

    def _open_fields(self) -> list[str]:
        return [name for name in self.fields if name not in self.stated and name not in self.evidence.chosen]

    def _free_columns(self) -> list[Profile]:
        taken = set(self.evidence.chosen.values())
        return [column for column in self.evidence.columns if column not in taken]

    def _likeness(self, name: str, column: Profile) -> float:
        likeness = self.fields[name].likeness
        return likeness(column, self.evidence) if likeness and column.values else 0.0

    def _is_accepted(self, name: str, column: Profile) -> bool:
        accepts = self.fields[name].accepts
        return accepts is None or accepts(column, self.evidence)

    def _words(self, name: str, column: Profile) -> float:
        wanted = self.fields[name]
        if column.is_sheet or not wanted.score(name, column.header):
            return 0.0
        return wanted.score(name, column.header, is_alike=self._likeness(name, column) >= ALIKE)

    def _fits(self, name: str, column: Profile, words: float) -> bool:
        wanted = self.fields[name]
        share = fitting_share(wanted.shape, column)
        if wanted.is_strict:
            return share >= 0.5 or (wanted.shape == "text" and words == OWN_NAME and bool(column.values))
        if words > USUAL or (wanted.is_key and words >= WELL_NAMED):
            # Its bad cells are then rejected one by one, each with its reason.
            return True
        # A column that is only half named must not bring rejections with it.
        return share >= (0.5 if words >= PERHAPS - 0.1 else 0.9)

    def _holds_site_records(self, name: str, column: Profile) -> bool:
        keys = self.evidence.known.get(name)
        if not keys or not column.values or (column.numeric > 0.5 and column.length < 3):
            return False
        return column.text_share(lambda text: name_key(text) in keys) >= SITE_SHARE

    def _named_score(self, name: str, column: Profile, *, may_be_sites: bool) -> float:
        words = self._words(name, column)
        if words < NAMED or not self._fits(name, column, words):
            words = 0.0
        is_sites = (may_be_sites or words) and self._holds_site_records(name, column)
        if not (words or is_sites) or not self._is_accepted(name, column):
            return 0.0
        if is_sites:
            return words + SITE_BONUS if words >= WELL_NAMED else WELL_NAMED
        if self.fields[name].is_key and words < OWN_NAME:
            words *= 0.8 + 0.2 * column.filled
        return words + TIE_BREAK * self._likeness(name, column)

    def take_named(self) -> None:
        scores: Scores = {}
        for place, column in enumerate(self._free_columns()):
            for name in self._open_fields():
                if score := self._named_score(name, column, may_be_sites=place < MOST_GUESSED_COLUMNS):
                    scores[name, column] = score
        for name, column in _best_assignment(scores).items():
            if self._words(name, column) < SURELY_NAMED and not self._holds_site_records(name, column):
                self.runners_up[name] = [other for rival, other in scores if rival == name]
            self.evidence.chosen[name] = column

    def _value_score(self, name: str, column: Profile) -> float:
        wanted = self.fields[name]
        if not wanted.likeness or not column.values:
            return 0.0
        is_hinted = self._words(name, column) >= 0.75 * HINT
        wording = column.wording
        is_other = not is_hinted and not column.is_sheet and wanted.names.is_contradicted_by(wording)
        if is_other and wording.is_understood:
            return 0.0
        likeness = self._likeness(name, column)
        if not likeness or not self._is_accepted(name, column):
            return 0.0
        if is_hinted:
            return likeness + HINT_BONUS
        return likeness * HALF_UNDERSTOOD if is_other else likeness

    def _candidates(self, name: str) -> dict[Profile, float]:
        """Those worth asking about, the likeliest first."""
        free = self._free_columns()
        columns = free[:MOST_GUESSED_COLUMNS] + [
            last for last in free[MOST_GUESSED_COLUMNS:] if last.is_sheet
        ]
        scores = {column: self._value_score(name, column) for column in columns}
        ranked = sorted(scores.items(), key=lambda pair: -pair[1])
        return {column: score for column, score in ranked if score >= WORTH_ASKING}

    def guess(self, settled: Collection[str]) -> None:
        for _round in range(ROUNDS):
            candidates = {name: self._candidates(name) for name in self._open_fields() if name not in settled}
            scores = {
                (name, column): score
                for name, found in candidates.items()
                for column, score in found.items()
                if score >= GUESSED
            }
            if not scores:
                return
            for name, column in _best_assignment(scores).items():
                self.evidence.chosen[name] = column
                self.runners_up[name] = list(candidates[name])

    def findings(self, settled: Collection[str]) -> list[Finding]:
        findings = []
        chosen = self.evidence.chosen
        certain = {column for name, column in chosen.items() if name not in self.runners_up}
        for name, wanted in self.fields.items():
            if name in self.runners_up and wanted.is_key:
                others = [c for c in self.runners_up[name] if c is not chosen[name] and c not in certain]
                findings.append(questions.guessed(self.table, name, wanted, [chosen[name], *others]))
            elif name in self.runners_up:
                findings.append(questions.assumed(self.table, wanted, chosen[name]))
            elif wanted.is_key and name in self._open_fields() and name not in settled:
                if columns := list(self._candidates(name)):
                    findings.append(questions.unread(self.table, name, wanted, columns))
        return findings
