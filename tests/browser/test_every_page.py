import pytest
from axe_playwright_python.base import AXE_SCRIPT

from tests.browser.crawling import crawl

# Sorted in the page: carrying axe's whole result out of it takes as long as the analysis.
GRAVE_FINDINGS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(({impact}) => ["serious", "critical"].includes(impact))
    .map(({id, nodes}) => `${location.pathname}: ${id} ${nodes[0].target}`)"""


@pytest.mark.parametrize(("width", "language", "colours"), [(360, "fr", "light"), (1440, "en", "dark")])
def test_every_kind_of_page_loads_fits_and_is_accessible(visit, demo, width, language, colours):
    page = visit(demo, "admin", width, language, color_scheme=colours)
    page.add_init_script(AXE_SCRIPT)
    seen = []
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
        assert not page.evaluate("document.documentElement.scrollWidth > innerWidth"), (
            f"{path} scrolls sideways"
        )
        assert page.evaluate(GRAVE_FINDINGS) == []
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
