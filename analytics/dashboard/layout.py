"""The whole dashboard, in the order in which its page and its PDF show it."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.dashboard import figures, priorities, sections
from analytics.dashboard.attention import Concern, concerns_of
from analytics.dashboard.board import Board, usual_days
from analytics.dashboard.listings import failures_listing
from analytics.dashboard.periods import Days, last_years
from analytics.dashboard.work import Done, DueWork, compliance_of
from analytics.indicators.ranking import DIMENSIONS
from analytics.indicators.totals import Totals
from analytics.recommendations.selectors import Shown, open_recommendations, shown, totals_of_stakes
from analytics.report.as_json import guessed_json
from analytics.report.blocks import Figure, Section
from analytics.report.ranking import DIMENSION_NAMES, measures_of
from analytics.study.pareto import rank
from core import formats

FIRST_CONCERNS = 6
LATEST_FAILURES = 10


@dataclass
class Dashboard:
    board: Board
    may_plan: bool = False
    most_recommendations: int = 3

    @cached_property
    def concerns(self) -> list[Concern]:
        return concerns_of(self.board, may_plan=self.may_plan)

    @property
    def first_concerns(self) -> list[Concern]:
        return self.concerns[:FIRST_CONCERNS]

    @property
    def other_concerns(self) -> list[Concern]:
        return self.concerns[FIRST_CONCERNS:]

    @cached_property
    def recommendations(self) -> list[Shown]:
        """The first few."""
        return shown(open_recommendations(self.board.fleet)[: self.most_recommendations])

    @cached_property
    def stakes(self) -> list[str]:
        return totals_of_stakes(open_recommendations(self.board.fleet), self.board.site.currency)

    @property
    def recommendations_url(self) -> str:
        return reverse("recommendations", args=[self.board.site.pk], query=self.board.fleet.query)

    @cached_property
    def figures(self) -> list[Figure]:
        return figures.main_figures(self.board)

    @cached_property
    def work_figures(self) -> list[Figure]:
        return figures.work_figures(self.board)

    @property
    def periods(self) -> list[tuple[str, str, bool]]:
        """Shortcuts: name, address, and whether it is the one shown."""
        board = self.board
        today = self.board.site.now().date()
        offered = {
            _("This month"): Days(today.replace(day=1), today),
            _("Last month"): Days.months(today).previous,
            _("12 months"): Days(Days.months(today, 12).since, today),
            _("3 years"): last_years(today, 3),
            _("All the records"): Days(*board.fleet.recorded)
            if board.fleet.recorded
            else usual_days(board.fleet),
        }
        kept = {"by": board.asked_measure, "dimension": board.asked_dimension}
        return [
            (name, board.url(since=d.since, until=d.until, **kept), d == board.days)
            for name, d in offered.items()
        ]

    @property
    def quiet_spell(self) -> str:
        """What a period with no failure can still say."""
        board = self.board
        if board.faults.size:
            return ""
        earlier = board.fleet.faults["start"][board.fleet.faults["start"] < board.start]
        last = (
            _("The last one before was on %(date)s.")
            % {"date": formats.day(board.fleet.moment(earlier.max()))}
            if earlier.size
            else ""
        )
        if board.sums.uptime is None:
            return f"{_('No records were kept in this period, so nothing can be said of it.')} {last}"
        return f"{_('No failure in %(uptime)s of uptime.') % {'uptime': formats.hours(board.sums.uptime)}} {last}"

    @property
    def comparison_note(self) -> str:
        board = self.board
        if not board.has_previous:
            return _("There is nothing to compare with: no records were kept %(period)s.") % {
                "period": board.days.previous
            }
        note = _("“Before” is the period %(period)s.") % {"period": board.days.previous}
        now, before = ((s.uptime or 0) + (s.downtime or 0) for s in (board.sums, board.previous_sums))
        if now and before and not 0.85 < before / now < 1 / 0.85:
            unequal = _(
                "Its records cover %(before)s against %(now)s here, so compare the rates and not the totals."
            )
            note += " " + unequal % {"before": formats.hours(before), "now": formats.hours(now)}
        return note

    @property
    def dimensions(self) -> dict[str, object]:
        return {name: DIMENSION_NAMES[name][0] for name in DIMENSIONS}

    @property
    def measures(self) -> dict[str, object]:
        return measures_of(self.board.total)

    @cached_property
    def months(self) -> Section | None:
        return sections.months_section(self.board) if self.board.sums.failures is not None else None

    def rankings(self, dimension: str) -> list[Section]:
        makers = (priorities.ranking_section, priorities.jack_knife_section, priorities.matrix_section)
        return (
            list(filter(None, (make(self.board, dimension) for make in makers)))
            if self.board.faults.size
            else []
        )

    @cached_property
    def priorities(self) -> list[Section]:
        return self.rankings(self.board.dimension)

    @cached_property
    def paper_priorities(self) -> list[Section]:
        """Paper has no switch, so it also gives the causes."""
        board = self.board
        has_causes = board.dimension != "cause" and len(board.groups("cause")) > 1
        return self.priorities + ([priorities.ranking_section(board, "cause")] if has_causes else [])

    @cached_property
    def latest(self) -> Section | None:
        if not self.board.fleet.asset or not self.board.faults.size:
            return None
        listing = failures_listing(self.board)
        return Section(
            "latest",
            _("Latest failures"),
            grid=listing.grid(listing.items[:LATEST_FAILURES], with_totals=False),
        )

    @cached_property
    def closing(self) -> list[Section]:
        bathtubs = sections.bathtub_sections(self.board) if self.board.faults.size else []
        return [*bathtubs, *filter(None, [sections.targets_section(self.board)])]

    def as_json(self) -> dict[str, Any]:
        board = self.board
        backlog = self.board.work.backlog
        return {
            **_period_json(board.days, board.sums, board.done, board.dues),
            "previous": _period_json(
                board.days.previous, board.previous_sums, board.previous_done, board.previous_dues
            ),
            "months": [_period_json(step.days, step.sums, step.done) for step in board.steps],
            "backlog": {**asdict(backlog), "weeks": backlog.weeks},
            "attention": [
                asdict(concern) | {"sentence": concern.sentence.translate({0x2068: None, 0x2069: None})}
                for concern in self.concerns
            ],
            "recommendations": [line.as_json() for line in self.recommendations],
            "open_failures": {
                "count": board.fleet.open_count,
                "first": [failure.pk for failure in board.fleet.open_failures],
            },
            "by": board.measure,
            "pareto": {dimension: self._pareto_json(dimension) for dimension in DIMENSIONS},
            "suggested": guessed_json({name: part for name in DIMENSIONS if (part := board.guessed(name))}),
            "targets": [
                {
                    "asset": standing.asset.pk,
                    "target": standing.target,
                    "availability": standing.sums.availability,
                    "observed_availability": standing.sums.availability,
                    "observed": standing.observed,
                    "downtime": standing.sums.downtime,
                    "allowed": standing.allowed,
                }
                for standing in board.standings
            ],
        }

    def _pareto_json(self, dimension: str) -> list[dict[str, Any]]:
        groups = self.board.groups(dimension)
        keys = {group.tally.label: ",".join(map(str, group.keys)) for group in groups}
        return [
            asdict(item) | {"key": keys[item.label]}
            for item in rank([g.tally for g in groups], self.board.measure)
        ]


def _period_json(days: Days, sums: Totals, done: Done, dues: list[DueWork] | None = None) -> dict[str, Any]:
    names = ("availability", "mtbf", "mttr", "failures", "uptime", "downtime", "cost")
    return {
        **asdict(days),
        **{name: getattr(sums, name) for name in names},
        "observed_availability": sums.availability,
        "stoppages": sums.counted,
        "counted_stoppages": sums.counted,
        "all_stoppages": sums.stoppages,
        "other_cost": done.cost,
        "preventive_share": done.preventive_share,
        **({} if dues is None else {"compliance": compliance_of(dues)}),
    }
