"""The study of a whole file."""

from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from analytics.stats.fitting import FitOptions
from analytics.study.engine import study_histories
from analytics.study.pareto import DIMENSIONS, Measure, Tally, chosen_measure, grouped, tallies_of, total_of
from analytics.study.results import Costs, Study
from core.spreadsheets.problems import TableError
from failures.reading.reader import HistoryFile


@dataclass(frozen=True)
class FileStudy:
    file: HistoryFile
    options: FitOptions
    measure: Measure
    total: Tally
    tallies: dict[str, list[Tally]]
    studies: list[Study]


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
    return FileStudy(
        file=file,
        options=options,
        measure=chosen_measure(total, measure),
        total=total,
        tallies={dimension: grouped(tallies_of(file.events, dimension)) for dimension in DIMENSIONS},
        studies=[
            replace(study, costs=costs) if costs else study
            for study in study_histories(file.histories, options)
        ],
    )
