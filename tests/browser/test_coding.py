"""From a history in free text to recommendations, with made-up notes."""

import random

from playwright.sync_api import expect

from cmms.demo.texts import work_note
from core.text import fold
from tests.analytics.fleets import at_random, failure_days, moment, wearing
from tests.processes import wait_for

LIVES = {"Graissage": wearing, "Détection": at_random}
PARETO = "/sites/1/dashboard/?dimension=component&since=2020-01-01"
RECOMMENDATIONS = "/sites/1/recommendations/"
PROVISIONAL = "“Graissage” seems to wear"


def history():
    draw = random.Random(2)
    return [
        (f"C{number},Convoyeur,{moment(day)}", *work_note(draw, name))
        for number in range(10)
        for name, life in LIVES.items()
        for day in failure_days(life, f"{number} {name}")
    ]


def answer_from_the_keyboard(page, truth):
    name = truth.get(fold(page.locator("blockquote").inner_text()))
    offers = page.locator(".coding-offers bdi").all_inner_texts()
    with page.expect_navigation():
        if name in offers:
            page.keyboard.press(str(offers.index(name) + 1))
        elif name:
            page.keyboard.press("4")
            page.keyboard.insert_text(name)
            page.keyboard.press("Enter")
        else:
            page.keyboard.press("5")


def text_at(page, address):
    """Asked for outside the page, which reloads itself when the background has new figures."""
    return page.request.get(address).text()


def confirm_what_waits(page):
    """Gives whether the interval is there. Each confirmation teaches the classifier, which may then suggest more."""
    if "Replace “Graissage” on" in text_at(page, RECOMMENDATIONS):
        return True
    page.goto("/sites/1/coding/confirm/?name=Graissage&back=/sites/1/assets/")
    button = page.get_by_role("button", name="Confirm these")
    if button.count():
        with page.expect_navigation():
            button.click()
    page.wait_for_timeout(1000)
    return False


def test_an_uncoded_history_leads_to_a_pareto_chart_and_an_interval(visit, demo):
    rows = history()
    content = "\n".join(
        ["asset,family,failed_at,description", *(f"{start},{note}" for start, note, _ in rows)]
    )
    page = visit(demo, "admin")
    page.goto("/sites/1/imports/new/")
    page.set_input_files(
        "[type=file]", {"name": "log.csv", "mimeType": "text/csv", "buffer": content.encode()}
    )
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Confirm the import").click()
    page.get_by_role("link", name="Code the free text").click()
    with page.expect_navigation():
        page.get_by_role("button", name="Start coding").click()
    for _answer in range(30):
        answer_from_the_keyboard(page, {fold(note): name for _start, note, name in rows})
    expect(page.locator(".coding-bars")).to_contain_text("Graissage")

    wait_for(lambda: "rests on suggestions" in text_at(page, PARETO))
    wait_for(lambda: PROVISIONAL in text_at(page, RECOMMENDATIONS))
    assert "/sites/1/coding/confirm/?name=Graissage" in text_at(page, RECOMMENDATIONS)
    wait_for(lambda: confirm_what_waits(page))


def test_a_technician_takes_a_suggested_component_with_one_tap(visit, demo):
    page = visit(demo, "technician", width=360)
    # The site's classifier is trained in the background, once the server has started.
    wait_for(lambda: "Likely components" in text_at(page, "/sites/3/failures/help/?text=fuite garniture"))
    page.goto("/sites/3/failures/new/")
    page.get_by_role("combobox", name="Asset").fill("Pompe de refroidissement 2")
    page.get_by_role("option", name="Pompe de refroidissement 2").first.click()
    offer = page.locator(".sheet-help").get_by_role("button", name="Garniture")
    page.get_by_label("What was seen").fill("fuite d'eau à la garniture")
    offer.click()
    expect(offer).to_have_attribute("aria-pressed", "true")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".facts div", has_text="Component").first).to_have_text("ComponentGarniture")


def test_the_report_is_filed_when_no_suggestion_comes(visit, demo):
    page = visit(demo, "technician", width=360, service_workers="block")
    page.route("**/failures/help/**", lambda _route: None)
    page.goto("/sites/3/failures/new/")
    page.get_by_role("combobox", name="Asset").fill("Pompe de refroidissement 1")
    page.get_by_role("option", name="Pompe de refroidissement 1").first.click()
    with page.expect_request("**/failures/help/**"):
        page.get_by_label("What was seen").fill("fuite d'eau")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("The failure is recorded.")
