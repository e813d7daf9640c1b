import pytest
from playwright.sync_api import expect, sync_playwright

from tests.processes import environment, program, serving

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=30_000)


# Not for the whole run: while Playwright's event loop is up, Django refuses queries from the same thread.
@pytest.fixture(scope="module")
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with serving("--demo", env=environment(tmp_path_factory.mktemp("demo"))) as (url, output):
        yield url
        assert "Traceback" not in output()


@pytest.fixture
def visit(chromium):
    """A new browser window. The test fails on any console error, or any request to another host."""
    faults, contexts = [], []

    def open_page(url, role=None, width=1440, language="en", **options):
        context = chromium.new_context(
            base_url=url, viewport={"width": width, "height": 800}, locale=language, **options
        )
        contexts.append(context)
        page = context.new_page()
        page.on(
            "console",
            lambda message: message.type == "error" and faults.append(f"{page.url}: {message.text}"),
        )
        page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
        page.on(
            "request",
            lambda request: request.url.startswith((url, "blob:", "data:")) or faults.append(request.url),
        )
        if role:
            page.goto("/")
            page.click(f"button[value={role}]")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
