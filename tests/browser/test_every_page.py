"""One page of each kind that links lead to, in each role and language, on a phone.

Each is loaded and measured. axe judges each kind of element once in the light, and once on a wide dark screen.
"""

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
RICH_PAGES = ["/assets/2/", "/assets/16/", "/assets/31/", "/failures/25/", "/orders/3/", "/requests/1/"]
# How many kinds of page each role reaches, at least.
ROLES = {"admin": 100, "supervisor": 90, "technician": 50, "storekeeper": 50, "requester": 15}


@pytest.fixture(scope="module")
def judged():
    return []


def kind_of(path):
    parts = urlsplit(path)
    return re.sub(r"\d+", "N", parts.path), *parse_qs(parts.query).get("list", ())


def inspect(page, judged, **axe_options):
    arguments = {"known": judged, "axeOptions": axe_options}
    if (found := page.evaluate(INSPECTION, arguments)) is None:
        page.evaluate(AXE_SCRIPT)
        found = page.evaluate(INSPECTION, arguments)
    judged += found["fresh"]
    return found


def look(page, width, colours):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=colours)
    expect(page.locator("html")).to_have_attribute("data-bs-theme", colours)


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize("role", ROLES)
def test_every_page_loads_fits_and_is_accessible(visit, demo, judged, role, language):
    page = visit(demo, role, 360, language, reduced_motion="reduce", service_workers="block")
    starts = RICH_PAGES[:3] if role == "requester" else RICH_PAGES
    waiting, seen, faults, weights = [*starts, "/sites/2/"], set(), [], []
    for path in waiting:  # it grows as it is read
        if path in seen or (kind_of(path) in seen and path not in starts) or A_FILE.search(path):
            continue
        seen |= {path, kind_of(path)}
        if not path.startswith("/"):
            assert path.startswith(("mailto:", "tel:", "geo:", "webcal:")), path
        elif (status := page.goto(path).status) != 200:
            faults.append(f"{path}: {status}")
        else:
            found = inspect(page, judged)
            waiting += found["links"]
            weights.append(found["bytes"])
            if found["fresh"]:
                look(page, 1440, "dark")
                found["faults"] += inspect(page, judged, **RULES_OF_LOOK)["faults"]
                look(page, 360, "light")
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
