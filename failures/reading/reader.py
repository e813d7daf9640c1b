"""A file, read: its events, the period that they cover, and all that was assumed on the way."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo
from functools import cached_property
from pathlib import PurePath

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core import formats
from core.spreadsheets.cells import text_of
from core.spreadsheets.columns import Columns
from core.spreadsheets.filtering import filtered
from core.spreadsheets.locate import Wanted, table_among
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding, RowCounts, TableError, by_importance
from core.spreadsheets.sheets import read_sheets
from core.spreadsheets.table import Table
from core.text import shorten, tidy
from failures.history.doubts import describe, doubts_about_record
from failures.history.events import Doubt, Event, History, Period
from failures.history.periods import covers
from failures.reading import selection
from failures.reading.coverage import histories_of, within_stated_period
from failures.reading.matching import Matches, check_is_history, date_columns, match_history, recogniser
from failures.reading.measures import other_halves
from failures.reading.records import read_events

MOST_LIVES = 2_000_000


@dataclass(frozen=True, kw_only=True)
class HistoryFile:
    name: str
    sheet: str | None
    columns: dict[str, str]
    rows: RowCounts
    findings: list[Finding]
    # Every event that counts, those of no known asset included.
    events: list[Event]
    histories: list[History]
    period: Period | None
    unit: str
    # Names that may be slips, each with the likelier one.
    slips: dict[str, str]
    # If several sheets were read as one: their names.
    joined: Sequence[str] = ()
    # By field, a second column that was added to its own.
    halves: dict[str, str] = field(default_factory=dict)

    @cached_property
    def families(self) -> dict[str, str]:
        """By asset, the family that its rows most often give."""
        counts = Counter((event.asset, event.family) for event in self.events if event.family)
        return {asset: family for (asset, family), _count in reversed(counts.most_common())}

    @property
    def is_dated(self) -> bool:
        return self.period is not None

    @property
    def findings_by_importance(self) -> list[Finding]:
        return by_importance(self.findings)


def open_table(content: bytes, options: ReadOptions) -> Table:
    wanted = Wanted(recogniser(options.columns), is_dated=True)
    return table_among(read_sheets(content), wanted, options.sheets)


def read_history(content: bytes, name: str, options: ReadOptions) -> HistoryFile:
    return read_table(open_table(content, options), name, options)


def read_table(
    table: Table,
    name: str,
    options: ReadOptions,
    now: datetime | None = None,
    *,
    known: Mapping[str, Container[str]] | None = None,
    settled: Sequence[str] = (),
) -> HistoryFile:
    """With `now`, in the site's zone, times with an offset move to that zone and later ones are rejected.

    `known` and `settled` are the matcher's.
    """
    matching = match_history(table, options, known=known, settled=settled)
    matches = matching.columns
    check_is_history(table, matches)
    if "asset" in matches:
        table.fill_down(matches["asset"])
    rows = filtered(table, options.only)
    findings: list[Finding] = []
    if "kind" in matches:
        chosen = any(table.index_of(column, "only") == matches["kind"] for column, _value in options.only)
        rows, findings = selection.without_planned_work(
            table, rows, matches["kind"], options.meanings_of("kind"), chosen_by_user=chosen
        )
    dated = "failed_at" in matches or "year" in matches
    rows, absorbed = selection.folded(table, rows, matches) if dated else (rows, {})
    columns = Columns(table, rows, options.decimal)
    zone: tzinfo | None = now.tzinfo if now else None
    events = read_events(columns, matches, options, zone)
    if now:
        events = _without_future(events, columns, now.replace(tzinfo=None))
    if "asset" not in matches:
        stem = tidy(PurePath(name).stem) or name
        events = [replace(event, asset=stem) for event in events]
    unit = _unit_of(table, matches, dated)
    events, is_totals = _settle_counts(events, matches, dated)
    events, earlier = within_stated_period(events, options, dated)
    if not events:
        raise _nothing_usable(columns, options)

    histories, period = histories_of(events, earlier, options, findings, unit=unit, is_totals=is_totals)
    findings = [*matching.findings, *findings, *columns.findings, *table.findings]
    findings += _remarks(events, sum(absorbed.values()))
    findings += [] if dated else _unused_dates(table)
    findings += _namesakes_on_lines(table, matches, options)
    used = {event.source for event in events}
    by_row = [Finding("row_rejected", row, message) for row, message in columns.rejections.items()]
    by_row += selection.duplicates([row for row in rows if row.number in used], table.joined) if dated else []
    doubts = [doubt for history in histories for doubt in history.doubts]
    doubts += [doubt for event in events if not event.asset for doubt in doubts_about_record(event)]
    doubts = _without_clock_changes(doubts, events, zone) if zone else doubts
    by_row += [Finding(doubt.code, doubt.source, describe(doubt)) for doubt in doubts]
    by_row += _beyond_the_period(histories)
    read = len(table.rows) + table.passed_over
    used_rows = sum(1 + absorbed.get(row or 0, 0) for row in used)
    rejected = sum(1 + absorbed.get(row, 0) for row in columns.rejections)
    return HistoryFile(
        name=name,
        sheet=table.sheet,
        columns={name: table.name_of(index) for name, index in matches.items()},
        rows=RowCounts(read, used_rows, read - used_rows - rejected, rejected),
        findings=list(map(table.placed, findings + sorted(by_row, key=lambda finding: finding.row or 0))),
        events=events,
        histories=histories,
        period=period,
        unit=unit,
        slips=columns.slips,
        joined=table.joined,
        halves={name: table.name_of(index) for name, index in other_halves(table, matches, options).items()},
    )


def _without_clock_changes(doubts: list[Doubt], events: list[Event], zone: tzinfo) -> list[Doubt]:
    """Where the site's clocks changed during a stop, its stated downtime may be right after all."""
    code = "downtime_disagrees_with_dates"
    rows = {doubt.source for doubt in doubts if doubt.code == code}
    cleared = set()
    for event in events:
        if event.source in rows and event.failed_at and event.restored_at:
            start, end = (moment.replace(tzinfo=zone) for moment in (event.failed_at, event.restored_at))
            if not doubts_about_record(Event(failed_at=start, restored_at=end, downtime=event.downtime)):
                cleared.add(event.source)
    return [doubt for doubt in doubts if doubt.code != code or doubt.source not in cleared]


def _without_future(events: list[Event], columns: Columns, now: datetime) -> list[Event]:
    for event in events:
        latest = max(filter(None, (event.failed_at, event.restored_at)), default=now)
        if latest > now and event.source:
            message = _("Its date, %(date)s, is in the future.") % {"date": formats.day(latest)}
            columns.rejections[event.source] = message
    return [event for event in events if event.source not in columns.rejections]


def _beyond_the_period(histories: list[History]) -> list[Finding]:
    """A slip in one year either stretches the whole period, or leaves its row outside it."""
    findings = []
    tomorrow = datetime.now() + timedelta(days=1)
    for history in histories:
        for event in history.failures:
            if event.failed_at and event.failed_at > tomorrow:
                message = _("Its date, %(date)s, is in the future.") % {"date": formats.day(event.failed_at)}
                findings.append(Finding("date_in_future", event.source, message))
            elif event.failed_at and not covers(history.periods, event.failed_at):
                doubt = Doubt("outside_periods", event.source, dates=(event.failed_at,))
                findings.append(Finding(doubt.code, doubt.source, describe(doubt)))
    return findings


def _unit_of(table: Table, matches: Matches, dated: bool) -> str:
    index = matches.get("age", matches.get("uptime"))
    unit = None if index is None else table.headers[index].meter_unit
    if unit and dated and "uptime" in matches:
        message = _("Lives in %(unit)s cannot be mixed with dates. Leave out either the lives or the dates.")
        raise TableError(message % {"unit": unit}, "map")
    return unit if unit and not dated else "h"


def _settle_counts(events: list[Event], matches: Matches, dated: bool) -> tuple[list[Event], bool]:
    """Tell a table of totals, with one row a name, from a list with one row a failure or a life."""
    if sum(event.count or 0 for event in events) > MOST_LIVES:
        message = _("The file counts more than the limit of %(limit)s failures.")
        raise TableError(message % {"limit": formats.number(MOST_LIVES)})
    names = {(event.asset, event.component, event.cause) for event in events}
    one_row_a_name = bool({"asset", "component", "cause"} & matches.keys()) and len(names) == len(events)
    if dated or "age" in matches or "state" in matches:
        is_totals = False
    elif "uptime" in matches:
        is_totals = (
            "count" in matches and "asset" in matches and len({e.asset for e in events}) == len(events)
        )
    else:
        is_totals = "count" in matches or (one_row_a_name and "description" not in matches)
    if is_totals:
        return [event if "count" in matches else replace(event, count=None) for event in events], True
    return [replace(e, count=1) if e.count is None else e for e in events if e.count != 0], False


def _nothing_usable(columns: Columns, options: ReadOptions) -> TableError:
    if len(columns.rejections) < len(columns.rows) and (options.start or options.until):
        return TableError(_("No failure of the file starts in the stated period."), "period")
    if columns.rejections:
        row = min(columns.rejections)
        message = _("No row can be used. Row %(row)s: %(reason)s")
        return TableError(
            message % {"row": columns.table.label_of(row), "reason": columns.rejections[row]}, "map"
        )
    return TableError(_("The file holds no failure: its rows are all planned work, or count none."), "map")


def _unused_dates(table: Table) -> list[Finding]:
    message = _("Column “%(column)s” holds dates, but was not understood: the file was read as having none.")
    return [
        Finding("dates_unused", None, message % {"column": table.name_of(index)}, "map")
        for index in date_columns(table)
    ]


def _namesakes_on_lines(table: Table, matches: Matches, options: ReadOptions) -> list[Finding]:
    if "asset" not in matches or "within" in matches or "within" in options.columns:
        return []
    assets = table.profiles[matches["asset"]]
    for column in table.profiles[:100]:
        if column.index in matches.values() or not column.wording.says("line place"):
            continue
        pairs = {pair for pair in zip(assets.cells, column.cells, strict=True) if "" not in pair}
        counts = Counter(text_of(asset) for asset, _line in pairs)
        if shared := sorted(asset for asset, count in counts.items() if count > 1):
            message = _(
                "These names come under several values of “%(column)s”, and each counts as one machine: %(names)s."
            )
            words = {"column": table.name_of(column.index), "names": shorten(", ".join(shared), 200)}
            return [Finding("shared_names", None, message % words, "within")]
    return []


def _remarks(events: list[Event], absorbed: int) -> list[Finding]:
    findings = []
    if absorbed:
        message = ngettext(
            "%(count)s row only adds a part to a failure, which is counted once.",
            "%(count)s rows only add a part to a failure, which is counted once.",
            absorbed,
        )
        findings.append(Finding("rows_folded", None, message % {"count": absorbed}))
    pairs = {(event.asset, event.family) for event in events if event.asset and event.family}
    if mixed := sorted(
        asset for asset, count in Counter(asset for asset, _family in pairs).items() if count > 1
    ):
        message = _("These assets are given several families, and the commonest is kept: %(names)s.")
        findings.append(
            Finding("several_families", None, message % {"names": shorten(", ".join(mixed), 300)})
        )
    message = _("It names no asset. It counts in the totals, but in no asset's study.")
    return findings + [Finding("missing_asset", event.source, message) for event in events if not event.asset]
