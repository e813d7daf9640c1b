"""Pages that come late, and ordinary forms that are refused or cut off."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.phones import equip_technician
from tests.support import photo

PHOTO = {"name": "IMG.jpg", "mimeType": "image/jpeg", "buffer": photo().read()}
NOTE = {"name": "note.txt", "mimeType": "text/plain", "buffer": b"Torque: 40 Nm"}
PROGRAM = {"name": "setup.exe", "mimeType": "application/octet-stream", "buffer": b"MZ"}


@pytest.fixture
def page(phone, link):
    with phone(link.url) as page:
        equip_technician(page)
        yield page


@pytest.fixture
def asset(server):
    return server.found("assets/?search=casa")[0]


def open_late(page, link, asset):
    link.held = f"GET /assets/{asset['id']}/ "
    page.goto(f"/assets/{asset['id']}/")
    expect(page.get_by_text("The network is slow.")).to_be_visible()


def test_a_late_page_is_shown_without_being_asked_for_again(page, link, asset):
    open_late(page, link, asset)
    expect(page.locator("[data-no-network]")).to_be_hidden()
    link.release.set()
    expect(page.locator("h1")).to_contain_text(asset["name"])
    assert link.times_held == 1


def test_a_late_page_does_not_replace_what_was_typed_meanwhile(page, link, asset):
    open_late(page, link, asset)
    page.get_by_label("What was seen").fill("Typed while waiting")
    link.release.set()
    expect(page.get_by_text("The server has answered.")).to_be_visible()
    expect(page.get_by_label("What was seen")).to_have_value("Typed while waiting")
    page.get_by_role("button", name="Open the page").click()
    expect(page.locator("h1")).to_contain_text(asset["name"])


def test_a_late_page_that_never_comes_leaves_the_offline_page(page, link, asset):
    open_late(page, link, asset)
    link.is_cut = True
    link.release.set()
    expect(page.locator("[data-no-network]")).to_be_visible()


def test_a_refused_form_keeps_its_photos(phone, link, server):
    failure = server.found("failures/?site=2&state=open")[0]
    before = server.read(f"failures/{failure['id']}/attachments/")
    with phone(link.url) as page:
        page.goto(f"/sign-in/?next=/failures/{failure['id']}/repair/")
        page.click("button[value=supervisor]")
        page.locator("[name=photos]").set_input_files(PHOTO)
        page.locator("[name=action]").fill("Lamp changed")
        date = page.locator("[name=restored_at_date]")
        true_date = date.input_value()
        date.fill("2099-01-01")
        date.press("Enter")
        expect(page.locator(".field-error").first).to_be_visible()
        expect(page.locator("form .photos img")).to_have_count(1)
        expect(page.get_by_text("Choose your files again")).to_have_count(0)
        date.fill(true_date)
        date.press("Enter")
        page.wait_for_url(f"**/failures/{failure['id']}/")
        expect(page.get_by_role("status").first).to_be_visible()
    assert len(server.read(f"failures/{failure['id']}/attachments/")) == len(before) + 1


def open_files_form(page, asset):
    page.goto(f"/assets/{asset['id']}/")
    page.get_by_role("link", name=re.compile("Add a photo or a document|Add or remove")).click()
    return page.locator("[name=uploads]")


def test_a_refused_form_keeps_its_documents(page, asset):
    files = open_files_form(page, asset)
    files.set_input_files([NOTE, PROGRAM])
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator(".field-error")).to_contain_text("setup.exe")
    expect(files).to_have_value(re.compile(r"note\.txt"))


@pytest.mark.parametrize("moment", ["cut_during", "cut_after"])
def test_a_connection_lost_during_sending_loses_nothing(page, link, server, asset, moment):
    open_files_form(page, asset).set_input_files(NOTE | {"name": f"{moment}.txt", "buffer": moment.encode()})
    setattr(link, moment, "POST ")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("The connection was lost")
    link.restore()
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator("h1")).to_contain_text(asset["name"])
    names = [file["name"] for file in server.read(f"assets/{asset['id']}/attachments/")]
    assert names.count(f"{moment}.txt") == 1


def test_a_form_that_meets_an_error_page_stays_with_the_reason(page, asset):
    files = open_files_form(page, asset)
    files.set_input_files(NOTE)
    page.context.clear_cookies(name="csrftoken")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text(re.compile(r"\w.* What you entered is still here\.$"))
    expect(files).to_have_value(re.compile(r"note\.txt"))
