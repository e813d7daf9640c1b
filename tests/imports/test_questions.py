"""A guess is put to the user before the figures, and the answer is remembered."""

import io

import pytest
from rich.console import Console

from analytics.report.terminal import print_report
from analytics.report.whole_file import FileReport
from analytics.stats.fitting import FitOptions
from analytics.study.files import study_file
from failures.models import Failure
from tests.imports.pages import address, answer, press
from tests.support import FILES, pdf_words, plain, read, words
from tests.workbooks import workbook

pytestmark = pytest.mark.django_db

MEANINGLESS = FILES / "meaningless-headers.csv"
FIRST = "Check this first"
ASKS_FOR_THE_ASSET = "Which column holds “Asset”?"


def test_the_terminal_starts_with_the_questions():
    output = io.StringIO()
    print_report(FileReport(study_file(read(MEANINGLESS), FitOptions())), Console(file=output))
    assert plain(output.getvalue()).startswith(FIRST)


def test_the_pdf_has_the_questions_before_the_figures(upload, admin, pango):
    shown = pdf_words(admin.get(address(upload(MEANINGLESS)) + "study.pdf").getvalue())
    assert shown.index("was chosen from its values") < shown.index("Pareto")


def test_the_preview_asks_with_sample_values_before_its_verdict(upload):
    shown = words(upload(MEANINGLESS))
    assert (
        shown.index(ASKS_FOR_THE_ASSET) < shown.index("Bb K-101 · K-102") < shown.index("ready to be stored")
    )


def test_a_question_is_gone_once_it_is_answered(upload):
    page = answer(upload(MEANINGLESS), "asset", "Bb")
    assert ASKS_FOR_THE_ASSET not in words(page)
    assert page.context["plan"].columns["asset"] == "Bb"


def test_the_answer_none_outlives_the_previews_own_form(upload):
    page = press(answer(upload(MEANINGLESS), "asset", ""))
    assert ASKS_FOR_THE_ASSET not in words(page)
    assert "asset" not in page.context["plan"].columns


def test_an_answer_on_the_study_comes_back_to_the_study(upload, admin):
    study = admin.get(address(upload(MEANINGLESS)) + "study/")
    assert ASKS_FOR_THE_ASSET in words(study)
    assert address(answer(study, "asset", "Bb", from_study="")) == address(study)


@pytest.mark.parametrize("sent", ["", "[", '["asset"]', '["nothing", "Bb"]', '["asset", 3]'])
def test_an_answer_that_no_button_sends_changes_nothing(upload, admin, sent):
    page = admin.post(address(upload(MEANINGLESS)) + "answer/", {"answer": sent}, follow=True)
    assert ASKS_FOR_THE_ASSET in words(page)


def test_the_page_reads_the_sheets_that_are_ticked(upload):
    sheets = {
        name: f"Machine,Date\nSaw,2025-0{month}-14" for month, name in enumerate(["Jan", "Feb", "Mar"], 1)
    }
    assert press(upload(workbook(sheets)), sheet=["Jan", "Mar"]).context["plan"].job.table.joined == [
        "Jan",
        "Mar",
    ]


def test_the_api_reads_the_sheets_that_are_named(post_file):
    sheets = {
        name: f"Machine,Date\nSaw,2025-0{month}-14" for month, name in enumerate(["Jan", "Feb", "Mar"], 1)
    }
    assert post_file(workbook(sheets), sheet=["Jan", "Mar"]).json()["stored"] == 2


def test_the_api_gives_a_questions_field_and_columns(post_file):
    first = post_file(MEANINGLESS, dry_run=True).json()["findings"][0]
    assert (first["code"], first["field"], first["columns"]) == ("column_guessed", "asset", ["Bb"])


@pytest.mark.parametrize(("is_asked", "has_asset"), [(True, False), (False, True)])
def test_the_api_uses_what_the_page_remembers_only_on_request(upload, post_file, is_asked, has_asset):
    press(answer(upload(MEANINGLESS), "asset", ""), confirm="")
    assert Failure.objects.count() == 6
    preview = post_file(MEANINGLESS, dry_run=True, remembered=is_asked).json()
    assert ("asset" in preview["columns"]) == has_asset


def test_asking_for_a_mapping_that_is_not_remembered_says_so(post_file):
    preview = post_file(MEANINGLESS, dry_run=True, remembered=True).json()
    assert "nothing_remembered" in [finding["code"] for finding in preview["findings"]]
