import re

from playwright.sync_api import expect

from tests.processes import cmms, fetch, serving, smtp_server, wait_for

BATTERY = "Batterie stationnaire"


def test_a_battery_is_used_reordered_and_received(new_demo, visit):
    with smtp_server() as mailbox:
        env = new_demo(EMAIL_URL=mailbox.url)
        with serving("--demo", env=env) as (url, _output):
            token = cmms("token", "supervisor", env=env).stdout.strip()

            def alerts():
                return [
                    row["status"]
                    for row in fetch(f"{url}/api/v1/alerts/?search=batterie", token)[1]["results"]
                ]

            keeper = visit(url, "storekeeper")
            keeper.goto("/account/")
            keeper.locator("[name=email]").fill("stores@example.org")
            keeper.locator("form:has([name=email])").get_by_role("button", name="Save").click()
            expect(keeper.get_by_role("status")).to_have_text("Saved.")
            keeper.goto("/sites/2/")
            expect(keeper.locator("h1")).to_have_text("Today's shopping list")
            expect(keeper.locator("main")).not_to_contain_text(BATTERY)

            technician = visit(url, "technician", 360)
            technician.goto("/orders/3/")
            technician.get_by_role("link", name="Use a part").click()
            technician.get_by_role("combobox", name="Part").fill("batterie")
            technician.get_by_role("option", name=BATTERY).click()
            technician.get_by_label("Serial number").fill("B-2027")
            technician.get_by_role("button", name="Save").click()
            expect(technician.locator("main")).to_contain_text(re.compile(r"Parts · .* F\sCFA\s800,000"))

            wait_for(lambda: mailbox.messages)
            keeper.reload()
            keeper.get_by_role("row", name=BATTERY).get_by_role("button", name="Draft an order").click()
            keeper.get_by_role("button", name="Approve and order").click()
            keeper.get_by_role("link", name="Receive a delivery").click()
            keeper.get_by_role("button", name="Save").click()
            expect(keeper.locator("h1")).to_contain_text("Received")
            assert alerts() == ["closed"]
    assert [(message["To"], BATTERY in message["Subject"]) for message in mailbox.messages] == [
        ("stores@example.org", True)
    ]


def test_a_storekeeper_returns_three_of_ten_parts_to_the_supplier(demo, visit):
    keeper = visit(demo, "storekeeper")
    keeper.goto("/sites/2/purchases/new/")
    keeper.locator("[name=store]").select_option(label="Baliseur")
    keeper.locator("[name=supplier]").select_option(label="Importateur de démonstration")
    keeper.get_by_role("button", name="Save").click()
    keeper.get_by_role("link", name="Add a part").click()
    keeper.get_by_role("combobox", name="Part").fill("manchon")
    keeper.get_by_role("option", name="Manchon").click()
    keeper.locator("[name=quantity]").fill("10")
    keeper.get_by_role("button", name="Save").click()
    keeper.get_by_role("button", name="Approve and order").click()
    keeper.get_by_role("link", name="Receive a delivery").click()
    keeper.get_by_role("button", name="Save").click()

    keeper.get_by_role("link", name="Return to the supplier").click()
    keeper.get_by_label("Quantity").fill("3")
    keeper.get_by_label("Reason").fill("Torn")
    keeper.get_by_text("Replace them").click()
    keeper.get_by_role("button", name="Save").click()

    expect(keeper.locator("h1")).to_contain_text("Received in part")
    expect(keeper.get_by_role("row", name="Manchon")).to_contain_text(
        re.compile(r"7\s+3 returned\s+3 still awaited")
    )
    keeper.get_by_role("link", name="Manchon").click()
    shelf = keeper.locator("section", has=keeper.get_by_role("heading", name="Baliseur"))
    expect(shelf).to_contain_text(re.compile(r"On hand\s*7\s*F\sCFA\s84,000.*On order\s*3", re.DOTALL))
