import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from gettext import gettext as _
from pathlib import Path

from django.utils import translation
from rich.console import Console

from analytics.report.as_json import file_study_json
from analytics.report.terminal import print_report
from analytics.report.whole_file import FileReport
from analytics.stats.fitting import FitOptions
from analytics.study.files import study_file
from analytics.study.outlook import USUAL_DAYS
from analytics.study.results import Costs
from cmms.commands.common import Refusal, working
from cmms.commands.language import reason_of
from cmms.commands.reading import add_reading_arguments, opened, read_options
from cmms.presentation import set_up_without_database
from core.pdf.render import PdfUnavailable, render_pdf
from failures.reading.reader import read_history


def _share(text: str) -> float:
    try:
        share = float(text.replace(",", "."))
    except ValueError:
        share = 0
    if not 0.0001 <= share <= 0.9999:
        raise ArgumentTypeError(_("“%(text)s” is not a share between 0 and 1, such as 0.9") % {"text": text})
    return share


def _amount(text: str) -> float:
    try:
        amount = float(text.replace(",", "."))
    except ValueError:
        amount = 0
    if not 1e-6 <= amount <= 1e15:
        raise ArgumentTypeError(_("“%(text)s” is not an amount above zero, such as 1500") % {"text": text})
    return amount


def _days(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text[:9]) <= 3660:
        raise ArgumentTypeError(_("“%(text)s” is not a number of days from 1 to 3660") % {"text": text})
    return int(text)


def add_arguments(parser: ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument("--json", action="store_true", help=_("print the study as JSON"))
    parser.add_argument("--pdf", metavar=_("OUT"), type=Path, help=_("also write the study as a PDF"))
    group = parser.add_argument_group(_("the study"))
    group.add_argument(
        "--by", choices=["downtime", "cost", "failures"], help=_("default: the first that the file has")
    )
    group.add_argument(
        "--method", choices=["mle", "rry", "rrx"], default="mle", help=_("likelihood or rank regression")
    )
    group.add_argument("--ranks", choices=["median", "mean"], default="median", help=_("plotting positions"))
    group.add_argument(
        "--reliability", metavar="R", type=_share, default=0.8, help=_("target of the interval (default 0.8)")
    )
    group.add_argument(
        "--confidence", metavar="C", type=_share, default=0.9, help=_("of every bound (default 0.9)")
    )
    group.add_argument(
        "--horizon", metavar=_("DAYS"), type=_days, default=USUAL_DAYS, help=_("of the forecast (default 30)")
    )
    group.add_argument(
        "--threshold", action="store_true", help=_("also fit γ, an age before which nothing fails")
    )
    group.add_argument(
        "--cost-preventive", type=_amount, metavar="X", help=_("of a replacement before failure")
    )
    group.add_argument(
        "--cost-failure", type=_amount, metavar="Y", help=_("of a failure, lost production included")
    )
    group.add_argument(
        "--cost-new", type=_amount, metavar="Z", help=_("of a new asset, for the retirement age")
    )


def run(arguments: Namespace) -> None:
    set_up_without_database()
    options = FitOptions(
        arguments.method, arguments.ranks, arguments.reliability, arguments.confidence, arguments.threshold
    )
    costs = Costs(arguments.cost_preventive, arguments.cost_failure, arguments.cost_new)
    with translation.override(arguments.lang):
        if bool(costs.failure) != bool(costs.preventive or costs.new):
            raise Refusal(_("Give --cost-failure together with --cost-preventive or --cost-new."))
        with opened(arguments.file) as content, working(_("Studying the file…")):
            file = read_history(content, arguments.file.name, read_options(arguments))
            result = study_file(file, options, arguments.by, costs)
        report = FileReport(result, cite_flags=True, days=arguments.horizon)
        if arguments.pdf:
            with working(_("Drawing the PDF…")):
                _write_pdf(report, arguments.pdf, arguments.file)
        if arguments.json:
            # Escapes keep the output valid on a terminal that is not UTF-8.
            escaped = (sys.stdout.encoding or "").lower() != "utf-8"
            print(
                json.dumps(
                    file_study_json(result, arguments.horizon),
                    indent=1,
                    ensure_ascii=escaped,
                    allow_nan=False,
                )
            )
        else:
            print_report(report, Console(width=None if sys.stdout.isatty() else 110))


def _write_pdf(report: FileReport, path: Path, source: Path) -> None:
    if path.exists() and path.samefile(source):
        raise Refusal(_("The PDF would overwrite the file being studied. Give it another name."))
    try:
        path.write_bytes(
            render_pdf("analytics/pdf/file_study.html", {"report": report, "issued": date.today()})
        )
    except PdfUnavailable as error:
        raise Refusal(error) from None
    except OSError as error:
        raise Refusal(
            _("%(path)s cannot be written: %(reason)s.") % {"path": path, "reason": reason_of(error)}
        ) from None
