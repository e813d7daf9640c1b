"""A cause from the catalogue is stored by its id, and named when it is read, in the reader's language."""

from collections.abc import Iterable
from dataclasses import replace

from analytics.study.pareto import Tally, grouped
from analytics.study.results import Study
from failures.models import Cause

# No typed cause can start with it, since control characters are stripped from those.
MARK = "\x01"


def stored_cause(catalogued: int | None, in_words: str) -> str:
    return f"{MARK}{catalogued}" if catalogued else in_words


def named(tallies: Iterable[Tally]) -> list[Tally]:
    """One that is spelt as a typed cause is joins it."""
    tallies = list(tallies)
    ids = [tally.label[1:] for tally in tallies if tally.label and tally.label.startswith(MARK)]
    names = {f"{MARK}{cause.pk}": str(cause) for cause in Cause.objects.filter(pk__in=ids)}
    return grouped(replace(tally, label=names.get(tally.label or "", tally.label)) for tally in tallies)


def with_named_causes(study: Study) -> Study:
    return replace(study, tallies=study.tallies | {"cause": named(study.tallies["cause"])})
