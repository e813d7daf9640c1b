"""Debian's Firefox, which Playwright cannot drive, through Mozilla's own Marionette client."""

import contextlib
import json
import os

from marionette_driver import By
from marionette_driver.errors import MarionetteException, StaleElementException
from marionette_driver.marionette import Marionette

from tests.processes import free_port, is_listening, program, running, wait_for

# It has no call of its own to make, and could look up no name if it had.
QUIET = {
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "app.update.disabledForTesting": True,
    "browser.newtabpage.enabled": False,
    "browser.region.network.url": "",
    "browser.safebrowsing.downloads.enabled": False,
    "browser.safebrowsing.malware.enabled": False,
    "browser.safebrowsing.phishing.enabled": False,
    "browser.startup.page": 0,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.getAddons.cache.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}
SHOWN = """
    const [selector, text] = arguments;
    return [...document.querySelectorAll(selector)].filter(
        (element) => element.checkVisibility() && element.textContent.includes(text));
"""
LABELLED = """
    const [text] = arguments;
    return [...document.querySelectorAll("label")].find(
        (label) => label.checkVisibility() && label.textContent.trim().startsWith(text))?.control;
"""


class Window:
    """Finds things by the words on the screen, and waits until they are there."""

    def __init__(self, driver, url):
        self.driver = driver
        self.url = url

    def open(self, path):
        self.driver.navigate(self.url + path)

    def run(self, script, *arguments):
        """None while one page is giving way to the next."""
        with contextlib.suppress(MarionetteException):
            return self.driver.execute_script(script, arguments, sandbox=None)
        return None

    def shown(self, selector, text=""):
        return self.run(SHOWN, selector, text) or []

    def see(self, selector, text=""):
        try:
            return wait_for(lambda: self.shown(selector, text))[0]
        except AssertionError:
            page = self.driver.find_element(By.TAG_NAME, "body").text
            raise AssertionError(f"No {selector} says {text!r} in:\n{page}") from None

    def click(self, element):
        # Or the bar at the foot of the screen may cover it.
        self.run("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element)
        element.click()

    def press(self, text):
        self.tap("main :is(a, button, summary, [role=option])", text)

    def tap(self, selector, text):
        try:
            self.click(self.see(selector, text))
        except StaleElementException:
            # A picker draws its options again once the typing has paused.
            self.click(self.see(selector, text))

    def field(self, label):
        return wait_for(lambda: self.run(LABELLED, label))

    def fill(self, label, text):
        self.field(label).send_keys(str(text))


@contextlib.contextmanager
def firefox(profile, url):
    port = free_port()
    preferences = QUIET | {"marionette.port": port, "intl.accept_languages": "en"}
    profile.mkdir(exist_ok=True)
    (profile / "user.js").write_text(
        "".join(f'user_pref("{name}", {json.dumps(value)});\n' for name, value in preferences.items())
    )
    command = [program("firefox-esr", "firefox"), "--headless", "--marionette", "--profile", profile]
    env = os.environ | {"HOME": str(profile), "MOZ_DISABLE_NONLOCAL_CONNECTIONS": "1"}
    with running(command, env=env) as output:
        wait_for(lambda: output() is not None and is_listening(port))
        driver = Marionette("127.0.0.1", port=port)
        driver.start_session()
        try:
            driver.set_window_rect(width=500, height=900)
            yield Window(driver, url)
        finally:
            # Then it is killed, as a phone kills an application: only what reached the disk is left.
            driver.delete_session()
