"""The options that say how a file is read, shared by `study` and `import`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from gettext import gettext as _
from pathlib import Path
from typing import Any

from cmms.commands.common import Refusal
from cmms.commands.language import reason_of
from core.spreadsheets.hints import with_flag
from core.spreadsheets.limits import MAX_BYTES
from core.spreadsheets.options import ReadOptions, meanings_from
from core.spreadsheets.problems import TableError


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        raise ArgumentTypeError(_("“%(text)s” needs the form NAME=VALUE") % {"text": text})
    return name.strip(), value.strip()


def _date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1900 < day.year < 2200:
        raise ArgumentTypeError(_("“%(text)s” is not a date such as 2024-01-31") % {"text": text})
    return day


def add_reading_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar=_("FILE"), type=Path, help=_("CSV, TSV, XLSX, XLS or ODS"))
    group = parser.add_argument_group(_("reading the file"))
    many: dict[str, Any] = {"type": pair, "nargs": "+", "action": "extend", "default": []}
    group.add_argument(
        "--sheet",
        metavar=_("NAME"),
        action="append",
        dest="sheets",
        default=[],
        help=_("repeat it to read several as one (default: those that look like the data)"),
    )
    group.add_argument(
        "--map", metavar=_("FIELD=COLUMN"), help=_("name a field's column; FIELD= reads none"), **many
    )
    group.add_argument(
        "--only", metavar=_("COLUMN=VALUE"), help=_("keep only the rows with this value"), **many
    )
    group.add_argument(
        "--means",
        metavar=_("FIELD:CODE=MEANING"),
        help=_("such as kind:PM02=planned or cause:E12=Wear"),
        **many,
    )
    group.add_argument(
        "--same-as", metavar=_("NAME=OTHER"), help=_("a name that is a slip for another"), **many
    )
    group.add_argument("--decimal", choices=[",", "."], metavar=_("MARK"), help=_("a comma or a point"))
    group.add_argument("--dates", choices=["dmy", "mdy"], help=_("day first or month first"))
    group.add_argument(
        "--unit", choices=["h", "min", "d"], help=_("of the durations whose column states none")
    )
    group.add_argument(
        "--from", dest="start", metavar=_("DATE"), type=_date, help=_("records are complete from 00:00")
    )
    group.add_argument("--until", metavar=_("DATE"), type=_date, help=_("and until 00:00 of this date"))
    group.add_argument(
        "--uptime-from",
        choices=["column", "dates"],
        default="column",
        help=_("which to trust when both are given"),
    )


def read_options(arguments: Namespace) -> ReadOptions:
    return ReadOptions(
        sheet=next(iter(arguments.sheets), None),
        more_sheets=tuple(arguments.sheets[1:]),
        columns=dict(arguments.map),
        only=tuple(arguments.only),
        meanings=meanings_from(arguments.means, arguments.same_as),
        dates=arguments.dates,
        decimal=arguments.decimal,
        unit=arguments.unit,
        start=arguments.start,
        until=arguments.until,
        uptime_from=arguments.uptime_from,
    )


@contextmanager
def opened(path: Path) -> Iterator[bytes]:
    """The file's content. What the reader refuses inside the block becomes the command's refusal."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise Refusal(_("There is no file %(path)s.") % {"path": path}) from None
    except OSError as error:
        raise Refusal(
            _("%(path)s cannot be read: %(reason)s.") % {"path": path, "reason": reason_of(error)}
        ) from None
    try:
        yield content
    except TableError as error:
        raise Refusal(f"{path.name}: {with_flag(error.message, error.option)}") from None
