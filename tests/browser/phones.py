from tests.processes import wait_for

# The list of the person before may still be there when the page opens.
EQUIPPED = """async () => Boolean(
    self.phone && navigator.serviceWorker.controller && (await phone.kit(2))?.owner === document.body.dataset.owner
)"""


def wait_until_equipped(page):
    """Until the phone could work with no network, for the person who is signed in."""
    page.wait_for_load_state()
    wait_for(lambda: page.evaluate(EQUIPPED))


def equip_technician(page):
    page.goto("/sign-in/?next=/sites/2/today/")
    page.click("button[value=technician]")
    page.wait_for_url("**/today/")
    wait_until_equipped(page)
