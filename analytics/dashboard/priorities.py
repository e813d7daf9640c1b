"""Where to act first: the Pareto chart, chronic against acute, and the frequency and severity matrix."""

import math
from collections import defaultdict
from dataclasses import replace

from django.utils.translation import gettext as _

from analytics.dashboard.board import Board
from analytics.dashboard.periods import last_years
from analytics.indicators.ranking import FAILING, FailureGroup
from analytics.report.blocks import Grid, GridLine, Section
from analytics.report.curves import log_ticks
from analytics.report.ranking import DIMENSION_NAMES, abc_chart, label_of, pareto_section
from analytics.stats.classes import frequency_class, severity_class
from core import formats
from core.charts.description import Axis, Chart, ChartSeries

MOST_POINTS = 60
MOST_CAPTIONS = 4
MOST_IN_A_CELL = 3
MOST_RATED = 200
HOURS_A_YEAR = 8766


def link_of(board: Board, dimension: str, group: FailureGroup) -> str:
    """An asset leads down the tree. Anything else leads to its failures."""
    if dimension in ("asset", FAILING) and group.keys[0] != board.level:
        return board.url(asset=group.keys[0], family="", by=board.asked_measure)
    by = "asset" if dimension == FAILING else dimension
    return board.url("dashboard-list", list="failures", dimension=by, key=",".join(map(str, group.keys)))


def ranking_section(board: Board, dimension: str) -> Section:
    groups = board.groups(dimension)
    named = {group.tally.label: group for group in groups}
    tallies = [group.tally for group in groups]
    section = pareto_section(
        dimension,
        tallies,
        board.measure,
        board.site.currency,
        lambda _by, label: link_of(board, dimension, named[label]),
        board.guessed(dimension),
    )
    return replace(section, charts=[*section.charts, *filter(None, [abc_chart(tallies, board.measure)])])


def _finest(dimension: str) -> str:
    """A whole branch would always look chronic beside one machine."""
    return FAILING if dimension == "asset" else dimension


def _apart(labels: list[str], spots: list[tuple[float, float]]) -> list[str]:
    """The labels of the first points that have room for one. Spots are in shares of the chart's sides."""
    kept: list[int] = []
    for place, (x, y) in enumerate(spots[: 2 * MOST_CAPTIONS]):
        if len(kept) < MOST_CAPTIONS and all(
            abs(x - spots[k][0]) > 0.4 or abs(y - spots[k][1]) > 0.09 for k in kept
        ):
            kept.append(place)
    return [label if place in kept else "" for place, label in enumerate(labels)]


def jack_knife_section(board: Board, dimension: str) -> Section | None:
    """Knights's diagram: its limits are the mean number of failures of an item, and the mean downtime of a failure."""
    heading = str(DIMENSION_NAMES[dimension][0])
    dimension = _finest(dimension)
    timed = [
        (g.tally.failures, g.mean_downtime, g)
        for g in board.groups(dimension)
        if g.tally.failures and g.mean_downtime
    ]
    if len(timed) < 2:
        return None
    timed.sort(key=lambda item: -item[0] * item[1])
    failures = sum(count for count, _mean, _group in timed)
    often = failures / len(timed)
    long = sum(count * mean for count, mean, _group in timed) / failures
    names = {
        (True, True): _("Chronic and acute"),
        (True, False): _("Chronic"),
        (False, True): _("Acute"),
        (False, False): formats.BLANK,
    }
    counts, means, groups = zip(*timed[:MOST_POINTS], strict=True)
    labels = [label_of(group.tally) for group in groups]
    urls = [link_of(board, dimension, group) for group in groups]
    x = (min(counts) / 1.6, max(counts) * 1.6)
    y = (min(means) / 1.6, max(means) * 1.8)
    spots = [
        (math.log(c) / math.log(x[1] / x[0]), math.log(m) / math.log(y[1] / y[0]))
        for c, m in zip(counts, means, strict=True)
    ]
    captions = _apart(labels, spots)
    series = [
        ChartSeries("dashed", _("Chronic beyond this"), [often, often], list(y), "medium", hover=False),
        ChartSeries("dashed", _("Acute above this"), list(x), [long, long], "accent", hover=False),
        ChartSeries(
            "points",
            heading,
            list(counts),
            list(means),
            "main",
            labels=labels,
            urls=urls,
            captions=captions,
        ),
    ]
    title = _("Chronic or acute")
    x_axis = Axis(
        _("Failures"), log=True, limits=x, ticks=[tick for tick in log_ticks(*x) if tick[0].is_integer()]
    )
    chart = Chart(
        title, x_axis, Axis(_("Mean downtime (h)"), log=True, limits=y, ticks=log_ticks(*y)), series
    )
    lines = [
        GridLine(
            [
                label,
                formats.number(count),
                formats.hours(mean),
                names[count > often, mean > long * (1 + 1e-9)],
            ],
            url,
        )
        for label, url, count, mean in zip(labels, urls, counts, means, strict=True)
    ]
    lead = _(
        "What fails often is chronic: look for its cause. What stops long is acute: look at spares, access and method."
    )
    grid = Grid(
        [heading, _("Failures"), _("Mean downtime"), _("Reading")],
        lines,
        (0, 3),
        len(timed),
    )
    return Section("jack-knife", title, lead, charts=[chart], grid=grid, folded=True)


def matrix_section(board: Board, dimension: str) -> Section | None:
    # In a single month, one failure would pass for twelve a year.
    year = last_years(board.days.until, 1)
    if is_widened := board.days.month_count < 12:
        board = Board(board.fleet, year)
    first, last = board.fleet.recorded or (board.days.since, board.days.until)
    years = ((min(last, board.days.until) - max(first, board.days.since)).days + 1) * 24 / HOURS_A_YEAR
    groups = sorted(board.groups(_finest(dimension)), key=lambda group: -(group.tally.downtime or 0))
    cells = defaultdict(list)
    unrated = 0
    for group in (group for group in groups if group.tally.failures and years > 0):
        severity = severity_class(group.mean_downtime, group.severity)
        unrated += severity is None
        cells[frequency_class((group.tally.failures or 0) / years), severity or 0].append(group)
    if sum(map(len, cells.values())) - unrated < 2:
        return None

    def cell(members: list[FailureGroup]) -> str:
        names = [f"\u2068{label_of(group.tally)}\u2069" for group in members]
        rest = len(names) - MOST_IN_A_CELL
        return ", ".join(names[:MOST_IN_A_CELL]) + (f" +{rest}" if rest > 0 else "") or formats.BLANK

    frequencies = [_("Under once a year"), _("1 to 4 a year"), _("4 to 12 a year"), _("12 a year or more")]
    lines = [
        GridLine([frequencies[f - 1], *(cell(cells[f, s]) for s in range(1, 5))]) for f in range(4, 0, -1)
    ]
    headers = [
        _("Frequency"),
        _("Minor: under 1 h"),
        _("Moderate: to 8 h"),
        _("Major: to 3 days"),
        _("Critical: longer"),
    ]
    lead = _("Severity is by mean downtime, or by the failure sheets where they say worse.")
    if is_widened:
        lead += " " + _("Frequencies are those of the year %(period)s.") % {"period": year}
    if unrated:
        lead += " " + _("Items with no known severity: %(count)s.") % {"count": unrated}
    rated = [
        (f, s, group)
        for f, s in sorted(cells, key=lambda place: -place[0] * place[1])
        for group in cells[f, s]
        if s
    ]
    items = [
        GridLine(
            [label_of(group.tally), frequencies[f - 1], headers[s]], link_of(board, _finest(dimension), group)
        )
        for f, s, group in rated[:MOST_RATED]
    ]
    grid = Grid(
        [str(DIMENSION_NAMES[dimension][0]), _("Frequency"), _("Severity")],
        items,
        (0, 1, 2),
        len(rated),
    )
    matrix = Grid(headers, lines, tuple(range(5)))
    return Section("matrix", _("Frequency and severity"), lead, grid=matrix, details=grid)
