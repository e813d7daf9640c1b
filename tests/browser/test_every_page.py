import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.crawling import crawl


@pytest.mark.parametrize(("width", "language", "colours"), [(360, "fr", "light"), (1440, "en", "dark")])
def test_every_kind_of_page_loads_fits_and_is_accessible(visit, demo, width, language, colours):
    page = visit(demo, "admin", width, language, color_scheme=colours)
    seen, faults = [], []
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
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append(f"{path} scrolls sideways")
        violations = Axe().run(page).response["violations"]
        faults += [
            f"{path}: {v['id']} {v['nodes'][0]['target']}"
            for v in violations
            if v["impact"] in ("serious", "critical")
        ]
        assert faults == []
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
