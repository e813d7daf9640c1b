"""A stranger's workbooks, tried as a new user would."""

from playwright.sync_api import expect

from tests.imports.test_workbooks import PLANT
from tests.workbooks import spanish_months

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def preview(page, name, content):
    page.goto("/sites/1/imports/")
    page.get_by_role("link", name="Import a file").click()
    page.set_input_files("[type=file]", {"name": name, "mimeType": XLSX, "buffer": content})
    page.get_by_role("button", name="Preview").click()


def test_a_spanish_workbook_reaches_its_study_with_one_answer(visit, demo):
    page = visit(demo, "supervisor")
    preview(page, "partes.xlsx", spanish_months())
    questions = page.locator(".column-questions").get_by_role("group")
    expect(questions).to_have_count(1)
    expect(questions).to_contain_text("Torno 2")
    page.get_by_role("button", name="Yes, this one").click()

    expect(questions).to_have_count(0)
    expect(page.locator("main")).to_contain_text("read as one table: Enero, Febrero, Marzo")
    page.get_by_role("link", name="Study it without storing").click()
    expect(page.locator("#pareto-asset .bars .point")).to_have_count(3)
    expect(page.locator("main")).to_contain_text("Rows read: 24. Used: 24.")


def test_a_workbook_of_several_kinds_is_imported_with_one_click(visit, demo):
    page = visit(demo, "admin")
    preview(page, "planta.xlsx", PLANT)
    page.get_by_role("button", name="Import all the sheets").click()
    expect(page.locator("main")).to_contain_text("Preventive plans: 2 records are stored.")
