"""One page of each kind that links lead to, in each role and language, on a phone.

Loading a thousand pages would take most of the suite's time, so each is fetched and laid out in a window that
stays open, where axe judges each kind of element once in the light and once on a wide dark screen. It is also
loaded for real, unless the same page was loaded with the same scripts and hooks for them.
"""

import json
import re
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT

INSPECTION = Path(__file__).with_name("inspection.js").read_text()
# The markup is the same on a wide dark screen, so only these rules can differ there.
RULES_OF_LOOK = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]}
# Drawing every PDF in every role would take minutes. The table of routes asks for each.
A_FILE = re.compile(r"\.pdf|\.xlsx|export=|/api/|/attachments/\d|\.ics")
RICH_PAGES = ["/assets/2/", "/assets/16/", "/assets/31/", "/failures/25/", "/orders/3/", "/requests/1/"]
# How many kinds of page each role reaches, at least.
ROLES = {"technician": 70, "admin": 150, "supervisor": 140, "storekeeper": 80, "requester": 20}
IS_TOO_WIDE = "document.documentElement.scrollWidth > innerWidth"
MEASURES = """() => [
    document.documentElement.scrollWidth > innerWidth,
    performance.getEntries()
        .filter(({ name }) => !/kit.json|attachments.\\d/.test(name))
        .reduce((sum, entry) => sum + (entry.encodedBodySize ?? 0), 0),
]"""


@pytest.fixture(scope="module")
def met():
    return SimpleNamespace(kinds="[]", loaded={})


def kind_of(path):
    parts = urlsplit(path)
    return re.sub(r"\d+", "N", parts.path), *parse_qs(parts.query).get("list", ())


def inspecting(page, kinds="[]"):
    page.goto("/menu/")
    page.evaluate(f"{AXE_SCRIPT}; {INSPECTION}; inspection.kinds = new Set({kinds}); null")
    return page


def call(page, name, argument=None):
    return json.loads(page.evaluate(f"argument => inspection.{name}(argument)", argument))


def look(page, width, colours):
    page.set_viewport_size({"width": width, "height": 800})
    page.evaluate("colours => document.documentElement.dataset.bsTheme = colours", colours)


def inspect(page):
    found = call(page, "findFaults")
    if found["is_fresh"]:
        # The narrowest screens that have the side bar, and then whole tables.
        for width in (992, 1200):
            page.set_viewport_size({"width": width, "height": 800})
            found["faults"] += [f"it scrolls sideways at {width} px"] * page.evaluate(IS_TOO_WIDE)
        look(page, 1440, "dark")
        found["faults"] += call(page, "findFaults", RULES_OF_LOOK)["faults"]
        look(page, 360, "light")
    return found


@pytest.mark.parametrize("language", ["fr", "en"])
@pytest.mark.parametrize("role", ROLES)
def test_every_page_loads_fits_and_is_accessible(visit, demo, met, role, language):
    options = {"reduced_motion": "reduce", "service_workers": "block"}
    window = inspecting(visit(demo, role, 360, language, **options), met.kinds)
    page = visit(demo, None, 360, language, storage_state=window.context.storage_state(), **options)
    starts = RICH_PAGES[:3] if role == "requester" else RICH_PAGES
    waiting, seen, faults, weights = [*starts, "/sites/2/"], set(), [], []
    for path in waiting:  # it grows as it is read
        if path in seen or (kind_of(path) in seen and path not in starts) or A_FILE.search(path):
            continue
        seen |= {path, kind_of(path)}
        if not path.startswith("/"):
            assert path.startswith(("mailto:", "tel:", "geo:", "webcal:")), path
            continue
        shown = call(window, "show", path)
        assert (shown["status"], shown["language"]) == (200, language), path
        found = inspect(window)
        if (key := (*kind_of(path), *shown["hooks"])) not in met.loaded:
            page.goto(path)
            met.loaded[key] = page.evaluate(MEASURES)
        is_too_wide, weight = met.loaded[key]
        waiting += found["links"]
        weights.append(weight)
        faults += [f"{path}: {fault}" for fault in found["faults"] + ["too wide once loaded"] * is_too_wide]
    met.kinds = window.evaluate("JSON.stringify([...inspection.kinds])")
    assert faults == []
    assert len(weights) >= ROLES[role]
    if role == "technician":
        # With all that it loads, as on a first visit.
        assert 40_000 < min(weights) <= max(weights) < 150_000


def test_the_inspection_finds_what_is_wrong(visit, demo):
    window = inspecting(visit(demo, "requester", 360))
    call(window, "show", "/assets/2/")
    assert inspect(window)["faults"] == []
    window.locator("main").evaluate("""main => main.insertAdjacentHTML("beforeend",
        '<section style="width: 999px"><button></button><p data-figure aria-label="Lone"></p>'
        + '<i style="color: #16202e">Lost in the dark: %(name)s</i></section>')""")
    faults = " ".join(inspect(window)["faults"])
    assert all(
        word in faults for word in ("button-name", "no table", "sideways", "color-contrast", "raw code")
    )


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
