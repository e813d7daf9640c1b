"""One stream of rows, written as CSV or XLSX. Users' text is never a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain, islice
from typing import IO

from core.spreadsheets.limits import MAX_ROWS

Value = str | int | float | Decimal | date | datetime | None

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_lines(headers: Sequence[str], rows: Iterable[Sequence[Value]], *, french: bool) -> Iterator[str]:
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=";" if french else ",")
    yield "\ufeff"
    for row in chain([headers], rows):
        writer.writerow([_csv_text(value, french) for value in row])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _csv_text(value: Value, french: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, float | Decimal):
        digits = f"{value:.6f}".rstrip("0").rstrip(".")
        return digits.replace(".", ",") if french else digits
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return "'" + value
    return str(value)


def write_xlsx(
    output: IO[bytes], sheets: Iterable[tuple[str | None, Sequence[str], Iterable[Sequence[Value]]]]
) -> None:
    """Each is a name, headers and rows. Rows that one sheet cannot hold go on in another."""
    import xlsxwriter

    options = {"constant_memory": True, "remove_timezone": True, "use_zip64": True}
    with xlsxwriter.Workbook(output, options) as workbook:
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        minute = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, headers, rows in sheets:
            for part, some in enumerate(_in_parts(iter(rows)), 1):
                sheet = workbook.add_worksheet(name and name[:27] + (f" {part}" if part > 1 else ""))
                sheet.set_column(0, len(headers) - 1, 20)
                sheet.freeze_panes(1, 0)
                for line, row in enumerate(chain([headers], some)):
                    for column, value in enumerate(row):
                        if isinstance(value, str):
                            if value:
                                sheet.write_string(line, column, value, None if line else bold)
                        elif isinstance(value, datetime):
                            sheet.write_datetime(line, column, value.replace(microsecond=0), minute)
                        elif isinstance(value, date):
                            sheet.write_datetime(line, column, value, day)
                        elif value is not None:
                            sheet.write_number(line, column, float(value))


def _in_parts(rows: Iterator[Sequence[Value]]) -> Iterator[Iterable[Sequence[Value]]]:
    yield islice(rows, MAX_ROWS)
    for first in rows:
        yield chain([first], islice(rows, MAX_ROWS - 1))
