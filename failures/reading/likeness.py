"""What the columns of a history look like, alone and beside one another."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from statistics import median, median_low

from core.spreadsheets import likeness as usual
from core.spreadsheets.durations import DAY, HOUR, MINUTE, SECOND, hours_per_unit
from core.spreadsheets.fields import Evidence
from core.spreadsheets.profiles import Profile
from failures.reading import kinds

# A later date than this is more likely a review, a due date or an export than the end of the stop.
LONGEST_USUAL_STOP = timedelta(days=4)
# Most durations written h:mm are shorter than this, and most times of day are later.
EARLY_HOURS = 5
# As in "Vibration (mm/s)", whose unit is no length of time.
RATE = re.compile(r"[^\W\d]{1,3}[23²³]?/(?:s|min|h)\s*[)\]]")
MEASURES = ("downtime", "repair_time", "restored_at", "restored_time", "uptime", "age")


def asset(column: Profile, evidence: Evidence) -> float:
    is_dated = any(other.dated >= 0.5 for other in evidence.columns[:100])
    if is_dated or evidence.has("uptime", "age", "year"):
        return usual.recurring_asset(column, evidence)
    if evidence.has("component", "cause") or not column.is_text or not usual.is_short(column):
        return 0.0
    # A table of totals has one row for each.
    return 0.0 if usual.is_something_else(column) else 0.62 + 0.2 * usual.equipment_share(column)


def holds_time_units(column: Profile) -> bool:
    return column.wording.says("unit") and column.text_share(hours_per_unit) >= 0.5


def may_be_asset(column: Profile, _evidence: Evidence) -> bool:
    is_flag = column.yes_or_no > 0.5 and column.wording.says("failure stop")
    # A bare "Code" or "ID" is most often the failure's or the order's.
    is_bare_code = column.header.key in ("code", "id", "codigo", "codice") and column.numeric > 0.5
    return not (holds_time_units(column) or is_flag or is_bare_code)


def may_be_family(column: Profile, evidence: Evidence) -> bool:
    """ "Famille" may also class the failures, as electrical or mechanical. An asset has only one."""
    assets = [
        other for other in evidence.columns[:100] if other is not column and other.wording.says("asset")
    ]
    if not assets or column.header.key == "family":
        return column.header.key == "family" or not usual.is_something_else(column)
    pairs = {pair for pair in zip(assets[0].cells, column.cells, strict=True) if "" not in pair}
    # An asset may have been given two by mistake, which a clear header excuses.
    most_each = 1.5 if column.wording.says("asset") else 1.1
    return len(pairs) <= most_each * len(set(assets[0].cells)) and not usual.is_something_else(column)


def may_be_cause(column: Profile, _evidence: Evidence) -> bool:
    """ "Failure ID" numbers the rows."""
    return not (
        column.wording.says("code") and column.keys.total() > 3 and column.distinct == 1 and column.is_counter
    )


def is_words(column: Profile, _evidence: Evidence) -> bool:
    return column.is_text or len(column.wording.words) == 1


def may_be_description(column: Profile, _evidence: Evidence) -> bool:
    return column.is_text or column.wording.says("description note")


def kind(column: Profile, _evidence: Evidence) -> float:
    """A few values, which are words such as "correctivo"."""
    if not column.is_text or len(column.keys) > 8 or column.word_count > 3:
        return 0.0
    found = [kinds.kind_of(text, column.header) for text in column.texts]
    return 0.9 if "planned" in found and found.count("unknown") <= 0.3 * len(found) else 0.0


def _gaps(earlier: Profile, later: Profile) -> list[timedelta]:
    pairs = zip(earlier.moments, later.moments, strict=True)
    return [second - first for first, second in pairs if first and second]


def _follows(earlier: Profile, later: Profile) -> bool:
    """Soon after it, in nearly every row."""
    gaps = _gaps(earlier, later)
    if not any(gaps) or earlier.has_times != later.has_times:
        return False
    in_order = sum(gap >= timedelta(0) for gap in gaps) >= 0.9 * len(gaps)
    return in_order and median_low(gaps) <= LONGEST_USUAL_STOP


def _dated(evidence: Evidence, column: Profile) -> list[Profile]:
    return [other for other in evidence.others(column)[:100] if other.dated >= 0.5]


def start(column: Profile, evidence: Evidence) -> float:
    """The earliest date of a row, and better still one that another soon follows."""
    if (
        column.dated < 0.5
        or evidence.has("repair_started_at")
        or {"year", "month", "day"} <= evidence.chosen.keys()
    ):
        return 0.0
    others = _dated(evidence, column)
    if len(column.keys) == 1 and others:
        return 0.3
    if others and evidence.has("uptime", "age"):
        # The lives are enough for a study, which a wrong date would spoil.
        return 0.4
    is_followed = any(_follows(column, other) for other in others)
    is_preceded = any(_follows(other, column) for other in others)
    return 0.55 + 0.1 * column.filled + 0.15 * is_followed - 0.04 * is_preceded + 0.03 * column.has_times


def _starts(evidence: Evidence) -> list[datetime | None]:
    days = evidence.chosen["failed_at"].moments
    if "failed_time" not in evidence.chosen:
        return days
    clocks = evidence.chosen["failed_time"].clock_hours
    return [
        day and datetime.combine(day, time()) + timedelta(hours=clock or 0)
        for day, clock in zip(days, clocks, strict=True)
    ]


def _hours_until(evidence: Evidence, end: Profile) -> list[float | None]:
    pairs = zip(_starts(evidence), end.moments, strict=True)
    return [(last - first).total_seconds() / 3600 if first and last else None for first, last in pairs]


def _hours_until_time(start_hours: Sequence[float | None], end: Profile) -> list[float | None]:
    pairs = zip(start_hours, end.clock_hours, strict=True)
    return [None if first is None or last is None else (last - first) % 24 for first, last in pairs]


def _equals(column: Profile, spans: Sequence[float | None]) -> bool:
    """Whether its durations are these, in some unit."""
    pairs = [(each, span) for each, span in zip(column.durations, spans, strict=True) if each and span]
    for unit in (HOUR, MINUTE, DAY, SECOND):
        hours = [(each.amount * (HOUR if each.has_unit else unit), span) for each, span in pairs]
        if 2 * sum(abs(stated - span) <= 0.05 * span + MINUTE for stated, span in hours) > len(pairs):
            return True
    return False


def end(column: Profile, evidence: Evidence) -> float:
    began = evidence.chosen.get("failed_at")
    if column.dated < 0.5 or not began or evidence.has("started_at", "uptime", "age"):
        return 0.0
    spans = _hours_until(evidence, column)
    if stated := evidence.chosen.get("downtime") or evidence.chosen.get("repair_time"):
        return 0.8 if _equals(stated, spans) else 0.0
    durations = [other for other in evidence.others(column)[:100] if other.timed >= 0.9]
    if any(_equals(other, spans) for other in durations):
        return 0.9
    if any(_has_unit(other) for other in durations):
        return 0.0
    if not _follows(began, column):
        gaps = _gaps(began, column)
        return 0.35 if any(gaps) and min(gaps) >= timedelta(0) else 0.0
    is_last = not any(_follows(column, other) for other in _dated(evidence, column))
    return 0.62 + 0.05 * is_last if began.has_times else 0.45


def _is_time_of_day(column: Profile) -> bool:
    hours = [hour for hour in column.clock_hours if hour is not None]
    return column.clocked >= 0.8 and bool(hours) and median(hours) >= EARLY_HOURS


def _start_hours(evidence: Evidence) -> list[float | None]:
    return [moment.hour + moment.minute / 60 if moment else None for moment in _starts(evidence)]


def _is_soon_after(start_hours: Sequence[float | None], column: Profile) -> bool:
    spans = [span for span in _hours_until_time(start_hours, column) if span is not None]
    return bool(spans) and 0 < median(spans) < 10


def start_time(column: Profile, evidence: Evidence) -> float:
    day = evidence.chosen.get("failed_at")
    if not day or day.has_times or not _is_time_of_day(column):
        return 0.0
    others = [other for other in evidence.others(column)[:100] if _is_time_of_day(other)]
    return 0.65 + 0.1 * any(_is_soon_after(column.clock_hours, other) for other in others)


def end_time(column: Profile, evidence: Evidence) -> float:
    if not evidence.has("failed_time") or not _is_time_of_day(column):
        return 0.0
    if (day := evidence.chosen.get("restored_at")) and day.has_times:
        return 0.0
    return 0.7 if _is_soon_after(_start_hours(evidence), column) else 0.35


def may_be_time(column: Profile, evidence: Evidence) -> bool:
    if column.wording.says("start end"):
        return True
    dated = [other for other in evidence.columns[:100] if other.dated >= 0.5]
    if dated and all(other.has_times for other in dated):
        # The dates have their own times, so this is a length, such as "Time open".
        return False
    # A spreadsheet may give 8:00 as 0.33, but under "Stop time" that is a duration.
    return column.clocked >= 0.5 or not column.wording.says("failure stop repair")


def _has_unit(column: Profile) -> bool:
    durations = list(filter(None, column.durations))
    in_cells = 2 * sum(each.has_unit for each in durations) > len(durations) and not _is_time_of_day(column)
    return in_cells or column.wording.says("time_unit")


def _spans(evidence: Evidence) -> list[float | None] | None:
    if not evidence.has("failed_at"):
        return None
    if "restored_time" in evidence.chosen:
        return _hours_until_time(_start_hours(evidence), evidence.chosen["restored_time"])
    if "restored_at" in evidence.chosen:
        return _hours_until(evidence, evidence.chosen["restored_at"])
    return None


def downtime(column: Profile, evidence: Evidence) -> float:
    if column.timed < 0.8 or column.dated > 0.5 or column.is_sheet or usual.is_money(column):
        return 0.0
    if (spans := _spans(evidence)) and _equals(column, spans):
        return 0.9
    if evidence.has(*MEASURES) or column.is_counter or column.is_identifier or _is_time_of_day(column):
        return 0.0
    if _has_unit(column):
        # An export of orders times many things, and seldom the stop.
        return 0.4 if {"created", "closed"} <= evidence.meanings else 0.75
    if not evidence.has("failed_at", "year") or len(column.keys) == 1:
        return 0.0
    others = evidence.others(column)[:100]
    has_rival = any(
        usual.is_quantity(other) or other.dated >= 0.5 or other.clocked >= 0.5 for other in others
    )
    return 0.6 if evidence.is_foreign and not has_rival else 0.4


def may_be_downtime(column: Profile, evidence: Evidence) -> bool:
    if RATE.search(column.header.text):
        return False
    counts_failures = column.wording.says("failure") and not column.wording.says(
        "stop downtime duration time"
    )
    if counts_failures and column.is_whole and not _has_unit(column):
        return False
    # Beside a request's stage and kind, Odoo's "Duration" is the time that was planned.
    if column.header.key not in ("duration", "duree", "duracion", "duracao", "dauer", "durata"):
        return True
    keys = {other.header.key for other in evidence.columns}
    has_kind = keys & {"maintenancetype", "typemaintenance"}
    return not (has_kind and keys & {"stage", "etape", "requestdate", "datedemande"})


def may_be_state(column: Profile, _evidence: Evidence) -> bool:
    share = column.share(kinds.is_state)
    return share >= 0.5 or (share > 0 and column.header.key == "state")


def is_flag(column: Profile, _evidence: Evidence) -> bool:
    return column.numeric < 0.5


def may_be_count(column: Profile, evidence: Evidence) -> bool:
    """ "N° panne" numbers the failures of a log, and does not count them."""
    if not column.wording.says("number") or column.wording.says("count"):
        return True
    is_dated = any(other.dated >= 0.5 for other in evidence.columns[:100])
    return not is_dated or not (column.is_counter or column.is_identifier)


def may_be_day(column: Profile, _evidence: Evidence) -> bool:
    return all(amount <= 31 for amount in column.known_amounts[:3])
