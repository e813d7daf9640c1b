"""The tables that name records: lives, what was left out, and doubts."""

from collections.abc import Callable
from dataclasses import replace

from django.utils.translation import gettext as _

from analytics.report.blocks import Grid, GridLine, Section
from analytics.study.lives import Life
from analytics.study.results import Study
from core import formats
from failures.history.doubts import describe

MOST_LIVES = 200
MOST_DOUBTS = 50
# The name and address of the record behind a source number.
RecordLink = Callable[[int], tuple[str, str]]


def lives_section(study: Study, record: RecordLink) -> Section | None:
    lives = study.lives
    if not lives:
        return None
    numbered = list(enumerate(lives, 1))[-MOST_LIVES:]
    dated = any(life.ended_at for life in lives)
    headers = [
        _("Asset") if study.members > 1 else _("Life"),
        *[_("Ended")] * dated,
        _("Length"),
        _("Ended by"),
        _("In the fit"),
    ]
    lines = [_life_line(study, record, place, life, dated) for place, life in numbered]
    drawn = any(life.fitted_length and life.fitted_length != life.length for life in lives)
    lead = _(
        "Failures are dated to the day, which hides the shortest lives: each is placed within its last "
        "day by a repeatable draw before fitting."
    )
    words = tuple(index for index in range(len(headers)) if index != 1 + dated)
    if all_as_they_are := all(life.fitted_length == life.length for life in lives):
        headers = headers[:-1]
        lines = [replace(line, cells=line.cells[:-1]) for line in lines]
    grid = Grid(headers, lines, words, len(lives), link_column=2 + dated, is_narrow=all_as_they_are)
    return Section("lives", _("Lives"), lead if drawn else "", grid=grid, folded=len(lines) > 20)


def _life_line(study: Study, record: RecordLink, place: int, life: Life, dated: bool) -> GridLine:
    name, url = record(life.source) if life.source else ("", "")
    endings = {
        "failure": _("Failure"),
        "renewal": _("Preventive replacement"),
        "suspension": _("Still running"),
        "other": _("Suspension"),
    }
    if life.is_dropped:
        fitted = _("No: it is left out")
    elif life.fitted_length is None:
        fitted = _("No: its start was not seen") if life.length else _("No: it has no length")
    elif life.fitted_length == life.length:
        fitted = _("Yes")
    else:
        fitted = _("As %(length)s") % {"length": formats.quantity(life.fitted_length, study.unit)}
    ended = formats.moment(life.ended_at, date_only=life.date_only) if life.ended_at else formats.BLANK
    length = formats.quantity(life.length, study.unit, 4) + (f" × {life.count}" if life.count > 1 else "")
    ending = endings[life.ending]
    if url:
        ending = name
    elif name:
        ending = f"{ending} ({name.lower()})"
    if url and life.ending == "other":
        ending = f"{ending} ({endings['other'].lower()})"
    return GridLine([life.asset or str(place), *[ended] * dated, length, ending, fitted], url)


def left_out_section(study: Study, record: RecordLink) -> Section | None:
    if not study.left_out:
        return None
    treatments = {
        "suspension": _("Its life counts as a suspension"),
        "dropped": _("Its life is not used"),
    }
    lines = [
        GridLine([name, treatments[entry.treatment], entry.reason], url)
        for entry in study.left_out
        for name, url in [record(entry.source)]
    ]
    lead = _("They are left out of the fit and of the trend. They still count in every other figure.")
    return Section(
        "left-out",
        _("Records left out"),
        lead,
        grid=Grid([_("Record"), _("How"), _("Reason")], lines, (0, 1, 2)),
    )


def doubts_section(study: Study, record: RecordLink) -> Section | None:
    doubts = study.doubts
    if not doubts:
        return None
    lines = []
    for doubt in doubts[:MOST_DOUBTS]:
        name, url = record(doubt.source) if doubt.source else (formats.BLANK, "")
        lines.append(GridLine([name, describe(doubt)], url))
    grid = Grid([_("Record"), _("Doubt")], lines, (0, 1), len(doubts), is_narrow=True)
    lead = _("These records were used as they stand. Correcting them may change the figures.")
    return Section("doubts", _("Doubts about the data"), lead, grid=grid)
