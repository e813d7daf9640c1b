import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from datetime import date
from pathlib import Path

from django.utils import translation
from django.utils.translation import gettext as _
from rich.console import Console

from analytics.report.as_json import file_study_json
from analytics.report.terminal import print_report
from analytics.report.whole_file import FileReport
from analytics.stats.fitting import FitOptions
from analytics.study.files import study_file
from cmms.commands.common import Refusal, working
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
        raise ArgumentTypeError(f"'{text}' is not a share between 0 and 1, such as 0.9")
    return share


def add_arguments(parser: ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the study as JSON")
    parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write the study as a PDF")
    group = parser.add_argument_group("the study")
    group.add_argument(
        "--by", choices=["downtime", "cost", "failures"], help="default: the first that the file has"
    )
    group.add_argument(
        "--method", choices=["mle", "rry", "rrx"], default="mle", help="likelihood or rank regression"
    )
    group.add_argument("--ranks", choices=["median", "mean"], default="median", help="plotting positions")
    group.add_argument("--reliability", type=_share, default=0.8, help="target of the interval (default 0.8)")
    group.add_argument("--confidence", type=_share, default=0.9, help="of every bound (default 0.9)")


def run(arguments: Namespace) -> None:
    set_up_without_database()
    options = FitOptions(arguments.method, arguments.ranks, arguments.reliability, arguments.confidence)
    with translation.override(arguments.lang):
        with opened(arguments.file) as content, working(_("Studying the file…")):
            file = read_history(content, arguments.file.name, read_options(arguments))
            result = study_file(file, options, arguments.by)
        report = FileReport(result, cite_flags=True)
        if arguments.pdf:
            with working(_("Drawing the PDF…")):
                _write_pdf(report, arguments.pdf, arguments.file)
        if arguments.json:
            # Escapes keep the output valid on a terminal that is not UTF-8.
            escaped = (sys.stdout.encoding or "").lower() != "utf-8"
            print(json.dumps(file_study_json(result), indent=1, ensure_ascii=escaped, allow_nan=False))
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
            _("%(path)s cannot be written: %(reason)s.") % {"path": path, "reason": error.strerror}
        ) from None
