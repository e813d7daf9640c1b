"""The study of a whole file."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from analytics.stats.fitting import FitOptions
from analytics.stats.forecast import FEWEST_IN_A_FAMILY
from analytics.study.engine import study_histories
from analytics.study.families import study_family
from analytics.study.lines import ActionLine, FamilyStudy, by_stake
from analytics.study.machines import KnownCosts, Machine
from analytics.study.pareto import DIMENSIONS, Measure, Tally, chosen_measure, grouped, tallies_of, total_of
from analytics.study.results import Costs, Study
from core.spreadsheets.problems import TableError
from failures.reading.reader import HistoryFile

FEWEST_WORTH_CODING = 10


@dataclass(frozen=True)
class FileStudy:
    file: HistoryFile
    options: FitOptions
    measure: Measure
    total: Tally
    tallies: dict[str, list[Tally]]
    studies: list[Study]
    families: list[FamilyStudy] = field(default_factory=list)

    @property
    def lines(self) -> list[ActionLine]:
        """The most at stake first."""
        lines = [line for family in self.families for line in family.lines]
        return sorted(lines, key=lambda line: by_stake(line.yearly_unit, line.yearly_amount))

    @property
    def lacks_components(self) -> bool:
        """Whether most failures have text from which their component could be found."""
        failures = [event for event in self.file.events if event.failed]
        uncoded = sum(bool(event.description or event.action) and not event.component for event in failures)
        return uncoded >= FEWEST_WORTH_CODING and 2 * uncoded > len(failures)


def study_file(
    file: HistoryFile, options: FitOptions, measure: Measure | None = None, costs: Costs | None = None
) -> FileStudy:
    total = total_of(tallies_of(file.events))
    if measure and getattr(total, measure) is None:
        missing = {
            "downtime": _("The file gives no downtime to rank by."),
            "cost": _("The file gives no cost to rank by."),
            "failures": _("The file gives no number of failures to rank by."),
        }
        raise TableError(missing[measure], "by")
    families = families_of(file, options, costs or Costs())
    studies = study_histories(file.histories, options)
    if costs:
        studies = [replace(study, costs=costs) for study in studies]
    for family in families:
        for place, member in family.members.items() if len(family.members) >= FEWEST_IN_A_FAMILY else ():
            studies[place] = replace(studies[place], rate=member.rate)
    return FileStudy(
        file=file,
        options=options,
        measure=chosen_measure(total, measure),
        total=total,
        tallies={dimension: grouped(tallies_of(file.events, dimension)) for dimension in DIMENSIONS},
        studies=studies,
        families=families,
    )


def families_of(file: HistoryFile, options: FitOptions, costs: Costs) -> list[FamilyStudy]:
    """A file that gives no family is one. In a file that does, an asset with none is a family of one."""
    groups: dict[tuple[str, str], list[Machine]] = defaultdict(list)
    for place, history in enumerate(file.histories):
        if history.is_totals:
            continue
        family = file.families.get(history.name, "")
        alone = history.name if file.families and not family else ""
        machine = Machine(id=place, history=history, own_failures=history.failures, price_new=costs.new)
        groups[family, alone].append(machine)
    lists_sound_assets = any(not history.failures for history in file.histories)
    return [
        study_family(
            family,
            machines,
            KnownCosts(stated={None: costs}),
            confidence=options.confidence,
            knows_plans=False,
            lists_sound_assets=lists_sound_assets,
        )
        for (family, _alone), machines in groups.items()
    ]
