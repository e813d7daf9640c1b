import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from gettext import gettext as _
from pathlib import Path

from django.utils import translation

from cmms.commands.common import Refusal, working
from cmms.commands.language import reason_of
from cmms.commands.reading import add_reading_arguments, opened, read_options
from cmms.presentation import set_up_without_database
from core import formats
from core.spreadsheets.hints import finding_with_flag
from core.spreadsheets.writing import csv_lines, write_xlsx
from core.text import shorten, tidy
from failures.classifying.files import ClassifiedFile, classify_file
from failures.classifying.learning import FIELDS

USUAL_QUESTIONS = 25
MOST_QUESTIONS = 500
MOST_VALUES = 20


def _count(text: str) -> int:
    if not text.isdecimal() or int(text[:9]) > MOST_QUESTIONS:
        message = _("“%(text)s” is not a number from 0 to %(most)s")
        raise ArgumentTypeError(message % {"text": text, "most": MOST_QUESTIONS})
    return int(text)


def add_arguments(parser: ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument(
        "--field", choices=FIELDS, default="component", help=_("what to suggest (default: component)")
    )
    parser.add_argument(
        "--ask",
        metavar="N",
        type=_count,
        default=USUAL_QUESTIONS,
        help=_("how many rows to name as most worth answering (default: 25)"),
    )
    parser.add_argument("--json", action="store_true", help=_("print JSON"))
    parser.add_argument(
        "--out", metavar=_("OUT"), type=Path, help=_("write the table with its suggestions, as CSV or XLSX")
    )


def run(arguments: Namespace) -> None:
    set_up_without_database()
    with translation.override(arguments.lang):
        if arguments.out:
            _check_output(arguments.out, arguments.file)
        with opened(arguments.file) as content, working(_("Reading the texts…")):
            result = classify_file(content, read_options(arguments), arguments.field, arguments.ask)
        if arguments.out:
            _write(result, arguments.out)
        if arguments.json:
            # Escapes keep the output valid on a terminal that is not UTF-8.
            escaped = (sys.stdout.encoding or "").lower() != "utf-8"
            print(json.dumps(result.as_json(), indent=1, ensure_ascii=escaped))
        else:
            _print_summary(result)
            _print_questions(result)
            if arguments.out:
                message = _("To study the suggestions as they are, give cmms study this option: %(option)s")
                print("", message % {"option": f'--map "{result.field}=suggested {result.field}"'}, sep="\n")


def _check_output(path: Path, source: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise Refusal(_("The name given to --out must end in .csv or .xlsx."))
    if path.exists() and source.exists() and path.samefile(source):
        raise Refusal(_("The table would overwrite the file being read. Give it another name."))


def _write(result: ClassifiedFile, path: Path) -> None:
    try:
        with path.open("wb") as file:
            if path.suffix.lower() == ".xlsx":
                write_xlsx(file, [(None, result.headers, result.rows())])
            else:
                lines = csv_lines(result.headers, result.rows(), french=result.table.separator == ";")
                file.writelines(line.encode() for line in lines)
    except OSError as error:
        message = _("%(path)s cannot be written: %(reason)s.")
        raise Refusal(message % {"path": path, "reason": reason_of(error)}) from None


def _print_summary(result: ClassifiedFile) -> None:
    for finding in result.findings:
        print(finding_with_flag(finding))
    suggested = sum(guess is not None for guess in result.guesses.values())
    counts = {
        "given": formats.number(len(result.examples) - len(result.guesses)),
        "suggested": formats.number(suggested),
        "left": formats.number(len(result.guesses) - suggested),
    }
    print(
        _("Rows with a value: %(given)s. With a suggestion: %(suggested)s. With neither: %(left)s.") % counts
    )
    if result.guesses and not result.has_learnt:
        print(
            _("Learning needs two different values. Until then, only usual names in the texts are suggested.")
        )
    elif result.estimated_right is not None:
        message = _(
            "About %(share)s of the suggestions are probably right. This is the model's own estimate."
        )
        print(message % {"share": formats.percent(result.estimated_right)})
    if result.counts:
        print("", f"{_('Given'):>9}{_('Sure'):>9}{_('Unsure'):>11}", sep="\n")
    for value, given, sure, unsure in result.counts[:MOST_VALUES]:
        print(f"{given:>9}{sure:>9}{unsure:>11}  {shorten(value, 60)}")


def _print_questions(result: ClassifiedFile) -> None:
    if not result.questions:
        return
    message = _("Fill in the column “%(column)s” on these rows, and run the command again:")
    print("", message % {"column": result.columns.get(result.field, result.field)}, sep="\n")
    for number in result.questions:
        guess = result.guesses[number]
        offered = f"  [{' | '.join(guess.values)}]" if guess else ""
        print(f"{result.table.label_of(number):>9}  {shorten(tidy(result.asked_texts[number]), 70)}{offered}")
