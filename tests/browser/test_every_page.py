"""One page of each kind that links lead to, in each role and language, on a phone.

Each is asked for, then opened and measured unless another role was shown the very same content.
axe judges each kind of element once in the light, and once on a wide dark screen.
"""

import json
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

INSPECTION = Path(__file__).with_name("inspection.js").read_text().rstrip(";\n")
# The markup is the same on a wide dark screen, so only these rules can differ there.
RULES_OF_LOOK = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]}
# Drawing every PDF in every role would take minutes. The table of routes asks for each.
A_FILE = re.compile(r"\.pdf|\.xlsx|export=|/api/|/attachments/\d|\.ics")
MENUS_AND_KEYS = re.compile(r"(?s)<body.*?<main|\b[A-Za-z0-9]{64}\b|\b[0-9a-f-]{36}\b")
RICH_PAGES = ["/assets/2/", "/assets/16/", "/assets/31/", "/failures/25/", "/orders/3/", "/requests/1/"]
# How many kinds of page each role reaches, at least.
ROLES = {"admin": 150, "supervisor": 140, "technician": 70, "storekeeper": 80, "requester": 20}


@pytest.fixture(scope="module")
def judged():
    return []


@pytest.fixture(scope="module")
def opened():
    return {}


def kind_of(path):
    parts = urlsplit(path)
    return re.sub(r"\d+", "N", parts.path), *parse_qs(parts.query).get("list", ())


def inspect(page, judged, **axe_options):
    # As text, which Playwright carries many times faster than lists.
    arguments = {"known": json.dumps(judged), "axeOptions": axe_options}
    if (answer := page.evaluate(INSPECTION, arguments)) is None:
        page.evaluate(AXE_SCRIPT)
        answer = page.evaluate(INSPECTION, arguments)
    found = json.loads(answer)
    judged += found["fresh"]
    return found


def look(page, width, colours):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=colours)
    expect(page.locator("html")).to_have_attribute("data-bs-theme", colours)


def open_page(page, path, judged):
    page.goto(path)
    found = inspect(page, judged)
    if found["fresh"]:
        look(page, 1440, "dark")
        found["faults"] += inspect(page, judged, **RULES_OF_LOOK)["faults"]
        look(page, 360, "light")
    return found


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize("role", ROLES)
def test_every_page_loads_fits_and_is_accessible(visit, demo, judged, opened, role, language):
    page = visit(demo, role, 360, language, reduced_motion="reduce", service_workers="block")
    starts = RICH_PAGES[:3] if role == "requester" else RICH_PAGES
    waiting, seen, faults, weights = [*starts, "/sites/2/"], set(), [], []
    for path in waiting:  # it grows as it is read
        if path in seen or (kind_of(path) in seen and path not in starts) or A_FILE.search(path):
            continue
        seen |= {path, kind_of(path)}
        if not path.startswith("/"):
            assert path.startswith(("mailto:", "tel:", "geo:", "webcal:")), path
        elif (answer := page.request.get(path, headers={"Accept-Language": language})).status != 200:
            faults.append(f"{path}: {answer.status}")
        else:
            content = MENUS_AND_KEYS.sub("", answer.text())
            assert f'<html lang="{language}"' in content
            # The first pages are always opened, for the role's own menus.
            if content not in opened or path in starts:
                opened[content] = open_page(page, path, judged)
            found = opened[content]
            waiting += found["links" if path in starts else "own_links"]
            weights.append(found["bytes"])
            faults += [f"{path}: {fault}" for fault in found["faults"]]
    assert faults == []
    assert len(weights) >= ROLES[role]
    if role == "technician":
        # With all that it loads, as on a first visit.
        assert 40_000 < min(weights) <= max(weights) < 150_000


def test_the_inspection_finds_what_is_wrong(visit, demo):
    page, judged = visit(demo, "requester", 360), []
    assert inspect(page, judged)["faults"] == []
    page.locator("main").evaluate("""main => main.insertAdjacentHTML("beforeend",
        '<section style="width: 999px"><button></button><p data-figure aria-label="Lone"></p></section>')""")
    faults = " ".join(inspect(page, judged)["faults"])
    assert all(word in faults for word in ("button-name", "no table", "sideways"))


def test_the_api_reference_works_with_no_other_host(visit, demo):
    page = visit(demo, "admin")
    page.goto("/api/docs/")
    page.locator(".opblock").first.wait_for()
    routes = set()
    # Only the routes in view are drawn.
    for _screen in range(12):
        routes |= set(page.locator(".opblock-summary").all_inner_texts())
        page.mouse.wheel(0, 600)
        page.wait_for_timeout(100)
    assert len(routes) > 20
    assert any("/study/" in route.replace("\u200b", "") for route in routes)
