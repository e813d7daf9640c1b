"""Offline work in Firefox, which sends nothing in the background. The network is a relay that is really cut."""

import pytest

from tests.browser.firefox import firefox
from tests.browser.phones import EQUIPPED
from tests.browser.test_scanning import picture_of
from tests.processes import wait_for
from tests.support import is_upright, photo


@pytest.fixture
def start(link, tmp_path):
    return lambda: firefox(tmp_path / "profile", link.url)


@pytest.fixture
def window(start):
    with start() as window:
        equip_technician(window)
        yield window


@pytest.fixture
def picture(tmp_path):
    path = tmp_path / "IMG.jpg"
    path.write_bytes(photo(size=(3000, 1500)).read())
    return path


@pytest.fixture
def asset(server):
    return server.found("assets/?search=casa")[0]


def equip_technician(window):
    window.open("/sign-in/?next=/sites/2/today/")
    window.click(window.see("button[value=technician]"))
    window.see("h1", "Today")
    wait_for(lambda: window.run(f"return ({EQUIPPED})()"))


def report(window, asset, seen, picture):
    window.fill("Asset", asset)
    window.tap("[role=option]", asset)
    window.fill("What was seen", seen)
    window.fill("Photos", picture)
    window.see(".photos img")
    window.press("Save")


def wait_until_sent(window, count):
    window.open("/offline/")
    wait_for(lambda: len(window.shown("#queue .tag-good")) == count)


def test_work_done_offline_outlives_the_browser_and_arrives_once(start, link, server, picture):
    with start() as window:
        equip_technician(window)
        round_path = window.see("main a", "Tournée mensuelle des feux").get_attribute("href")
        link.is_cut = True
        window.open("/")
        report(window, "Gandiole", "Seen in Firefox", picture)
        window.see("#queue", "Seen in Firefox")
        window.press("Record a reading")
        window.fill("Meter", "resistance")
        window.press("Résistance de terre")
        window.fill("Value", "9.75")
        window.press("Save")
        window.see("#queue", "9.75")
        window.open(round_path)
        window.fill("Value (V)", "12.9")
        window.press("Save the checklist")
        window.see("#queue", "Tournée mensuelle des feux")

    with start() as window:
        window.open("/")
        window.see("#queue", "Seen in Firefox")
        link.restore()
        wait_until_sent(window, 3)
        window.open(round_path)
        assert window.field("Value (V)").get_property("value") == "12.9"
    (failure,) = server.found("failures/?search=seen+in+firefox")
    (attachment,) = server.read(f"failures/{failure['id']}/attachments/")
    assert is_upright(server.read(f"attachments/{attachment['id']}/"))
    assert [reading["value"] for reading in server.found("readings/?search=resistance")].count("9.750") == 1


def test_a_report_whose_answer_is_lost_is_stored_once(window, link, server, picture):
    window.press("Report a failure")
    link.cut_after = "POST "
    report(window, "Saloum", "Answer lost", picture)
    window.see("[data-kept]")
    assert len(server.found("failures/?search=answer+lost")) == 1
    link.restore()
    wait_until_sent(window, 1)
    (failure,) = server.found("failures/?search=answer+lost")
    assert len(server.read(f"failures/{failure['id']}/attachments/")) == 1


def test_a_late_page_is_shown(window, link, asset):
    link.held = f"GET /assets/{asset['id']}/ "
    window.open(f"/assets/{asset['id']}/")
    window.see("p", "The network is slow.")
    link.release.set()
    window.see("h1", asset["name"])


def test_a_form_keeps_its_file_through_a_cut_and_a_refusal(window, link, asset, tmp_path):
    program = tmp_path / "setup.exe"
    program.write_bytes(b"MZ")
    window.open(f"/assets/{asset['id']}/")
    window.press("Add a photo or a document")
    window.fill("Photos or documents", program)
    link.cut_during = "POST "
    window.press("Add")
    window.see("[role=alert]", "The connection was lost")
    link.restore()
    window.press("Add")
    window.see(".field-error", "setup.exe")
    wait_for(lambda: window.field("Photos or documents").get_property("value").endswith("setup.exe"))


def test_a_label_is_read_offline(window, link, asset, tmp_path):
    label = tmp_path / "label.png"
    picture_of(f"{link.url}/assets/{asset['id']}/").save(label)
    link.is_cut = True
    window.open("/scan/")
    window.fill("Or take a photo", label)
    wait_for(lambda: asset["name"] in window.field("Asset").get_property("value"))
