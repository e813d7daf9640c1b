"""A file's study as text. Everything is printed as `Text`, so that no name is read as markup."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import gettext as _
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from analytics.report.blocks import Figure, Section
from analytics.report.figures import weibull_figures
from analytics.report.sections import Report
from analytics.report.whole_file import FileReport

MOST_LINES = 15


def _text(words: str, style: str = "") -> Text:
    # Few terminals know the marks that isolate a name's direction; they would print as boxes.
    return Text(words.replace("\u2068", "").replace("\u2069", ""), style)


def print_report(report: FileReport, console: Console) -> None:
    if report.questions:
        console.print(_text(_("Check this first: the figures depend on it."), "bold yellow"))
        for question in report.questions:
            console.print(_text(f"- {question}"))
        console.print()
    if not report.is_single:
        console.print(_text(report.result.file.name, "bold underline"))
        _print_figures(report.figures, console)
        _print_recommendations(report, console)
    for section in report.overview:
        _print_section(section, console)
    for asset in report.reports:
        _print_asset(asset, console, in_full=report.is_single)
    if report.is_single:
        _print_recommendations(report, console)
    _print_section(report.reading, console)


def _print_recommendations(report: FileReport, console: Console) -> None:
    if not report.recommendations:
        return
    console.print(_text("\n" + _("Recommendations"), "bold underline"))
    console.print(_text(report.recommendations_lead))
    for line in report.recommendations:
        console.print(_text(f"\n{line.sentence}", "bold"))
        console.print(
            _text(_("At stake in a year: %(total)s") % {"total": line.stake} + f". {line.evidence}")
        )


def _print_asset(report: Report, console: Console, *, in_full: bool) -> None:
    study = report.study
    console.print(_text(("" if in_full else "\n") + study.name, "bold underline"))
    console.print(_text(report.basis + "\n", "dim"))
    console.print(_text(report.advice.headline, "bold"))
    console.print(_text(" ".join(report.advice.details) + "\n"))
    _print_figures(report.figures + (weibull_figures(study, study.fit) if study.fit else []), console)
    for section in filter(None, [*report.outlook[:1], report.tests, *report.paretos] if in_full else []):
        _print_section(section, console)


def _print_figures(figures: Sequence[Figure], console: Console) -> None:
    table = Table.grid(padding=(0, 2))
    for justify in ("left", "right", "left"):
        table.add_column(justify=justify, no_wrap=justify == "right")
    for figure in figures:
        table.add_row(_text(figure.label), _text(figure.value, "bold"), _text(figure.note, "dim"))
    console.print(table)


def _print_section(section: Section, console: Console) -> None:
    console.print(_text("\n" + section.title, "bold"))
    if section.lead:
        console.print(_text(section.lead))
    if section.figures:
        _print_figures(section.figures, console)
    grid = section.grid
    if grid is None:
        return
    if len(grid.lines) > MOST_LINES:
        grid = replace(grid, lines=grid.lines[:MOST_LINES], total=grid.total or len(grid.lines))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(grid.headers):
        table.add_column(
            _text(header), justify="left" if index in grid.text_columns else "right", overflow="fold"
        )
    for line in grid.lines:
        table.add_row(*map(_text, line.cells))
    console.print(table)
    if grid.footnote:
        console.print(_text(grid.footnote, "dim"))
