import contextlib
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.relay import relay_to
from tests.processes import cmms, fetch, program, serving

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]

expect.set_options(timeout=30_000)


# Not for the whole run: while Playwright's event loop is up, Django refuses queries from the same thread.
@pytest.fixture(scope="module")
def playwright():
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="module")
def chromium(playwright):
    # The shell has no window to keep up, and opens a page in three quarters of the time.
    return playwright.chromium.launch(
        executable_path=program("chromium-headless-shell", *BROWSERS), args=QUIET
    )


@pytest.fixture
def phone(playwright, tmp_path):
    """Starts a browser whose storage outlives it. The test fails on any error in a script."""
    faults = []

    @contextlib.contextmanager
    def switched_on(url, *arguments):
        context = playwright.chromium.launch_persistent_context(
            tmp_path / "profile",
            executable_path=program(*BROWSERS),
            args=[*QUIET, *arguments],
            base_url=url,
            viewport={"width": 360, "height": 740},
            timezone_id="Asia/Tokyo",
            locale="en",
        )
        context.on("weberror", lambda error: faults.append(error.error))
        try:
            yield context.pages[0]
        finally:
            context.close()

    yield switched_on
    assert faults == []


@pytest.fixture(scope="module")
def demo(new_demo):
    with serving("--demo", env=new_demo()) as (url, output):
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
    # Only a test that cuts the network causes this one: pages try the server whatever the browser believes.
    assert [fault for fault in faults if not fault.endswith("net::ERR_INTERNET_DISCONNECTED")] == []


@pytest.fixture(scope="module")
def server(new_demo):
    """A demo, with a way to read it through the API."""
    env = new_demo()
    token = cmms("token", "supervisor", env=env).stdout.strip()
    with serving("--demo", env=env) as (url, output):

        def read(route):
            return fetch(f"{url}/api/v1/{route}", token)[1]

        yield SimpleNamespace(url=url, read=read, found=lambda route: read(route)["results"])
        assert "Traceback" not in output()


@pytest.fixture
def link(server):
    with relay_to(server.url) as relay:
        yield relay
