"""Failure histories in other plants' words and layouts."""

import io
import zipfile
from datetime import datetime

import pytest
import xlsxwriter

from core.spreadsheets import limits
from core.spreadsheets.problems import TableError
from tests.support import FILES, TRANSFORMER, findings, only_asset, read, study
from tests.workbooks import workbook

JANUARY = "Machine,Date,Downtime (h)\nSaw,2025-01-14,1\nPress,2025-01-20,2"
FEBRUARY = "Machine,Date,Downtime (h)\nSaw,2025-02-14,3\nPress,2025-02-20,4"
MARCH = "Machine,Date,Downtime (h)\nSaw,2025-03-14,5"


def questions(result):
    return {
        f["field"]: (f["code"], f["columns"])
        for f in result["findings"]
        if f["code"].startswith("column_") and "field" in f
    }


@pytest.mark.parametrize(
    ("name", "failures", "assets", "downtime"),
    [
        ("spanish-log.csv", 3, 2, 6.5),
        ("portuguese-log.csv", 3, 2, 3.5),
        ("asset-designation.csv", 4, 2, 6.5),
        ("sheet-a-month.xlsx", 4, 2, 5.0),
        ("meaningless-headers.csv", 6, 2, 9.0),
    ],
)
def test_a_log_gives_its_totals_with_no_option(name, failures, assets, downtime):
    totals = study(FILES / name)["totals"]
    assert (totals["failures"], totals["assets"], totals["downtime"]) == (failures, assets, downtime)


@pytest.mark.parametrize(
    ("name", "failures", "downtime"),
    [
        ("date-unknown-header.csv", 3, 6.0),
        ("prefilled-rows.xlsx", 2, 3.0),
        ("night-shift.csv", 2, 2.75),
        ("master-and-extracts.xlsx", 4, 10.0),
        ("sheet-a-trade.xlsx", 4, 10.0),
        ("orders-open-time.csv", 2, None),
    ],
)
def test_an_awkward_log_is_read_with_no_row_rejected(name, failures, downtime):
    result = study(FILES / name)
    assert result["rows"]["rejected"] == 0
    assert (result["totals"]["failures"], result["totals"]["downtime"]) == (failures, downtime)


@pytest.mark.parametrize(
    "source",
    [FILES / "spanish-log.csv", FILES / "sheet-a-month.xlsx", FILES / "preventative.csv", TRANSFORMER],
)
def test_headers_that_are_understood_raise_no_question(source):
    assert questions(study(source)) == {}


def test_a_column_chosen_on_its_values_raises_a_question():
    assert questions(study(FILES / "meaningless-headers.csv"))["asset"] == ("column_guessed", ["Bb"])


def test_a_question_gives_the_option_that_answers_it():
    messages = [finding["message"] for finding in study(FILES / "meaningless-headers.csv")["findings"]]
    assert any("--map asset=Bb" in message for message in messages)


@pytest.mark.parametrize("column", ["Bb", ""])
def test_nothing_is_guessed_for_a_field_that_is_mapped(column):
    assert "asset" not in questions(study(FILES / "meaningless-headers.csv", columns={"asset": column}))


def test_a_language_with_no_word_list_is_read_from_its_values():
    lines = [
        f"{day:02}.03.2025 08:00;{['Sorvi 1', 'Prässi 2', 'Uuni 3'][day % 3]};laakeri pitää kovaa ääntä {day}"
        for day in range(13, 29)
    ]
    result = study("Huoltokirja\n\nPäivämäärä;Laite;Kuvaus\n" + "\n".join(lines))
    assert (result["totals"]["failures"], result["totals"]["assets"]) == (16, 3)


def test_a_first_row_of_values_is_not_lost_as_a_header():
    totals = study(FILES / "header-is-a-data-row.xlsx")["totals"]
    assert (totals["failures"], totals["first"]) == (8, "2025-03-01T00:00:00")


def test_a_header_on_two_rows_gives_one_header_for_each_column():
    rows = [
        ["Machine", "Start", "", "End", ""],
        ["", "Date", "Time", "Date", "Time"],
        ["Saw", "2025-03-14", "08:00", "2025-03-14", "09:30"],
        ["Saw", "2025-04-14", "22:00", "2025-04-15", "01:00"],
    ]
    assert study(workbook({"Log": rows}))["totals"]["downtime"] == 4.5


def test_a_row_of_units_gives_the_unit_of_a_duration():
    result = study("Machine,Date,Downtime\n,,min\nSaw,2025-03-14,90\nSaw,2025-04-14,30")
    assert (result["totals"]["downtime"], result["rows"]["rejected"]) == (2, 0)


def test_a_markdown_fence_is_not_a_row():
    result = study(f"```csv\n{JANUARY}\n```\n")
    assert (result["totals"]["failures"], result["rows"]["rejected"]) == (2, 0)


@pytest.mark.parametrize("header", ["Vibration (mm/s)", "Flow (m3/h)", "Failures 1997"])
def test_a_rate_or_a_count_is_not_taken_for_downtime(header):
    assert "downtime" not in study(f"Machine,Date,{header}\nSaw,2025-03-14,3\nSaw,2025-04-14,5")["columns"]


def test_a_long_log_is_preferred_to_a_summary():
    summary = "Machine,Downtime (h),Number of failures,Cost\nSaw,1,1,5\nPress,2,1,5"
    assert study(workbook({"Overview": summary, "Data": JANUARY}))["sheet"] == "Data"


def test_sheets_with_the_same_headers_are_said_to_be_joined():
    assert ("sheets_joined", None) in findings(study(FILES / "sheet-a-trade.xlsx"))


def test_only_the_sheets_that_are_named_are_joined():
    content = workbook({"Jan": JANUARY, "Feb": FEBRUARY, "Mar": MARCH})
    assert study(content, sheet="Jan", more_sheets=("Mar",))["totals"]["downtime"] == 8


def test_one_named_sheet_is_read_alone():
    assert study(workbook({"Jan": JANUARY, "Feb": FEBRUARY}), sheet="Feb")["totals"]["downtime"] == 7


def test_a_sheet_for_each_machine_names_its_machine():
    sheets = {
        "Saw 1": "Date,Downtime (h)\n2025-01-14,1\n2025-02-14,2",
        "Press 2": "Date,Downtime (h)\n2025-01-20,4",
    }
    assert {asset["name"]: asset["downtime"] for asset in study(workbook(sheets))["assets"]} == {
        "Saw 1": 3,
        "Press 2": 4,
    }


@pytest.mark.parametrize(
    ("names", "assets"), [(["P-102", "V-301"], 2), (["Q1", "Q2"], 1), (["S14", "S15"], 1)]
)
def test_a_sheet_named_by_a_code_is_a_machine_and_one_named_by_a_period_is_not(names, assets):
    sheets = {name: f"Date,Downtime (h)\n2025-0{month}-14,1" for month, name in enumerate(names, 1)}
    assert study(workbook(sheets))["totals"]["assets"] == assets


def test_each_joined_sheet_keeps_its_own_unit():
    minutes = "Machine,Date,Downtime (min)\nSaw,2025-02-14,30"
    assert study(workbook({"Jan": JANUARY, "Feb": minutes}))["totals"]["downtime"] == 3.5


def test_a_rejected_row_of_a_joined_sheet_names_its_sheet():
    result = study(workbook({"Jan": JANUARY, "Feb": FEBRUARY + "\nSaw,2025-02-25,soon"}))
    (rejected,) = [finding for finding in result["findings"] if finding["code"] == "row_rejected"]
    assert (rejected["sheet"], rejected["row"]) == ("Feb", 4)


def test_an_extract_is_said_to_be_left_out():
    assert ("sheet_repeated", None) in findings(study(FILES / "master-and-extracts.xlsx"))


def test_joined_sheets_count_together_toward_the_limit_on_rows(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    with pytest.raises(TableError, match="limit of 3 rows"):
        read(workbook({"Jan": JANUARY, "Feb": FEBRUARY}))


def test_the_limit_on_cells_applies_to_text_files(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 8)
    with pytest.raises(TableError, match="limit of 8 cells"):
        read(JANUARY)


def test_an_error_cell_rejects_its_row():
    result = study(FILES / "error-cells.xlsx")
    assert {("row_rejected", 4), ("row_rejected", 5)} <= set(findings(result))
    assert result["totals"]["downtime"] == 10


def _ods(rows):
    def cell(text):
        kind = "error" if text.startswith("#") else "string"
        value = 'office:string-value=""' if kind == "error" else ""
        return (
            f'<table:table-cell office:value-type="string" {value} calcext:value-type="{kind}">'
            f"<text:p>{text}</text:p></table:table-cell>"
        )

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row.split(',')))}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces} "
            'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">'
            f'<office:body><office:spreadsheet><table:table table:name="Log">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def test_an_error_cell_rejects_its_row_in_an_open_document():
    assert ("row_rejected", 4) in findings(study(_ods([*JANUARY.splitlines(), "Saw,2025-01-25,#DIV/0!"])))


def test_clock_durations_may_pass_a_day():
    assert study(FILES / "clock-durations.xlsx")["totals"]["downtime"] == 109


@pytest.mark.parametrize("is_1904", [False, True])
def test_a_duration_of_over_a_day_is_read_in_both_date_systems(is_1904):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": is_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Date", "Downtime"])
        for row, hours in enumerate([1.5, 24, 30, 1500], 1):
            sheet.write(row, 0, datetime(2020 + row, 3, 14), book.add_format({"num_format": "yyyy-mm-dd"}))
            sheet.write(row, 1, hours / 24, book.add_format({"num_format": "h:mm"}))
    assert study(content.getvalue())["totals"]["downtime"] == pytest.approx(1555.5)


def test_the_time_that_an_order_stayed_open_is_said_not_to_be_downtime():
    assert ("open_time_ignored", None) in findings(study(FILES / "orders-open-time.csv"))


def test_a_table_of_totals_with_no_count_has_no_mttr():
    result = study(FILES / "totals-short-header.csv")
    assert result["totals"]["downtime"] == 200
    assert [asset["mttr"] for asset in result["assets"]] == [None] * 3


def test_a_family_column_gives_each_asset_its_family():
    assert only_asset("Asset,Family,Date\nP1,Pumps,2025-01-14\nP1,Pumps,2025-02-14")["family"] == "Pumps"


@pytest.mark.parametrize("headers", ["Downtime Hours,Downtime Minutes", "Heures,Minutes"])
def test_hours_and_minutes_in_two_columns_are_added(headers):
    assert (
        study(f"Date,Machine,{headers}\n2025-02-13,Oven,0,45\n2025-03-13,Oven,2,30")["totals"]["downtime"]
        == 3.25
    )


def test_one_duration_in_two_units_is_not_added():
    content = "Date,Machine,Downtime (h),Downtime (min)\n2025-02-13,Oven,1,60\n2025-03-13,Oven,2,120"
    assert study(content)["totals"]["downtime"] == 3


ON_TWO_LINES = "Date,Line,Machine\n2025-02-13,Line 1,Filler\n2025-02-14,Line 2,Filler"


def test_one_name_on_two_lines_is_pointed_out():
    assert ("shared_names", None) in findings(study(ON_TWO_LINES))


def test_a_line_can_tell_machines_of_one_name_apart():
    assets = study(ON_TWO_LINES, columns={"within": "Line"})["assets"]
    assert [asset["name"] for asset in assets] == ["Line 1 > Filler", "Line 2 > Filler"]


def test_a_bare_day_takes_its_month_from_the_sheets_name():
    days = "Jour,Machine,Arrêt (h)\n3,Four,1\n28,Presse,2"
    totals = study(workbook({"Janvier 2025": days, "Février 2025": days}))["totals"]
    assert (totals["failures"], totals["first"], totals["last"]) == (
        4,
        "2025-01-03T00:00:00",
        "2025-02-28T00:00:00",
    )
