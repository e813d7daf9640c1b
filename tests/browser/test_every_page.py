import re
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe

NOT_A_PAGE = re.compile(r"\.pdf|export=|/api/")


@pytest.mark.parametrize(("width", "language", "colours"), [(360, "fr", "light"), (1440, "en", "dark")])
def test_every_kind_of_page_loads_fits_and_is_accessible(visit, demo, width, language, colours):
    page = visit(demo, "admin", width, language, color_scheme=colours)
    waiting, seen, faults = ["/assets/2/", "/sites/2/dashboard/"], set(), []
    while waiting:
        path = waiting.pop(0)
        kind = re.sub(r"\d+", "N", urlsplit(path).path)
        if kind in seen or NOT_A_PAGE.search(path):
            continue
        seen.add(kind)
        assert page.goto(path).status == 200, path
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append(f"{path} scrolls sideways")
        violations = Axe().run(page).response["violations"]
        faults += [
            f"{path}: {v['id']} {v['nodes'][0]['target']}"
            for v in violations
            if v["impact"] in ("serious", "critical")
        ]
        waiting += page.eval_on_selector_all(
            "a[href^='/']", "links => links.map(a => a.getAttribute('href'))"
        )
    assert faults == []
    assert len(seen) > 25


def test_the_api_reference_works_with_no_other_host(visit, demo):
    page = visit(demo, "admin")
    page.goto("/api/docs/")
    page.get_by_text("/api/v1/assets/{id}/study/").wait_for()
    assert page.locator(".opblock").count() > 20
