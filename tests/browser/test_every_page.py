from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.browser.crawling import crawl

# Sorted in the page: carrying axe's whole result out of it takes as long as the analysis.
GRAVE_FINDINGS = """async (options) => (await axe.run({resultTypes: ["violations"], ...options})).violations
    .filter(({impact}) => ["serious", "critical"].includes(impact))
    .map(({id, nodes}) => `${location.pathname}: ${id} ${nodes[0].target}`)"""


# The markup is the same on a wide dark screen, so only these rules can differ there.
RULES_OF_LOOK = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]}
STYLES = """[...document.querySelectorAll("body *:not(svg *)")].map((e) => `${e.tagName} ${e.classList}`)"""


def check(page, width, colours, rules):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=colours)
    expect(page.locator("html")).to_have_attribute("data-bs-theme", colours)
    expect(page.locator("html"), f"{page.url} scrolls sideways").to_have_js_property("scrollWidth", width)
    assert page.evaluate(GRAVE_FINDINGS, rules) == []


def test_every_kind_of_page_loads_fits_and_is_accessible(visit, demo):
    page = visit(demo, "admin", 360, "fr", reduced_motion="reduce")
    page.add_init_script(AXE_SCRIPT)
    seen, seen_in_the_dark = [], set()
    for path in crawl(
        page,
        "/assets/2/",
        "/sites/2/dashboard/",
        "/assets/16/",
        "/assets/31/",
        "/failures/25/",
        "/orders/3/",
        "/requests/1/",
    ):
        seen.append(path)
        check(page, 360, "light", {})
        # Colours follow from tags and classes, so a page that brings no new one is not looked at again.
        if styles := set(page.evaluate(STYLES)) - seen_in_the_dark:
            seen_in_the_dark |= styles
            check(page, 1440, "dark", RULES_OF_LOOK)
    assert len(seen) > 55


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
