"""One stream of rows, written as CSV or XLSX. Users' text is never a formula."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import IO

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


def write_xlsx(output: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Value]]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(output, {"constant_memory": True, "remove_timezone": True}) as workbook:
        sheet = workbook.add_worksheet()
        bold = workbook.add_format({"bold": True})
        day = workbook.add_format({"num_format": "yyyy-mm-dd"})
        minute = workbook.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        sheet.set_column(0, len(headers) - 1, 20)
        sheet.freeze_panes(1, 0)
        for line, row in enumerate(chain([headers], rows)):
            for column, value in enumerate(row):
                if isinstance(value, str):
                    sheet.write_string(line, column, value, None if line else bold)
                elif isinstance(value, date):
                    sheet.write_datetime(line, column, value, minute if isinstance(value, datetime) else day)
                elif value is not None:
                    sheet.write_number(line, column, float(value))
