"""Workbooks for tests, written as a spreadsheet program would."""

import io
from datetime import date, datetime

import xlsxwriter


def workbook(sheets, **options):
    """`sheets` gives each name its rows: lists of cells, or one text with a line for each row."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **options}) as book:
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for place, cells in enumerate(_cells_of(rows) if isinstance(rows, str) else rows):
                for column, cell in enumerate(cells):
                    sheet.write(place, column, cell, moment if isinstance(cell, date) else None)
    return content.getvalue()


def _cells_of(text):
    return [[_typed(cell) for cell in line.split(",")] for line in text.splitlines()]


def _typed(cell):
    for read in (float, datetime.fromisoformat):
        try:
            return read(cell)
        except ValueError:
            continue
    return cell


def spanish_months():
    """Three months of a plant whose header for the machine is in no word list."""
    machines = ["Prensa 1", "Torno 2", "Horno"]
    faults = ["fuga de aceite en la junta", "no arranca tras el cambio de turno", "ruido en el rodamiento"]
    sheets = {}
    for month, name in enumerate(["Enero", "Febrero", "Marzo"], 1):
        rows = [[f"Partes de {name}"], [], ["Fecha", "Trasto", "Avería", "Tiempo de parada (min)", "Turno"]]
        for day in range(1, 9):
            fault = f"{faults[(day + month) % 3]} ({month}.{day})"
            shift = ["Mañana", "Tarde"][day % 2]
            rows.append([datetime(2025, month, 3 * day, 6 + day), machines[day % 3], fault, 15 * day, shift])
        sheets[name] = rows
    return workbook(sheets)
