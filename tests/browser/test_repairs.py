import re

from playwright.sync_api import expect

CYLINDER = "Vérin du tourniquet complet"


def figure(page, label):
    return page.locator(f"dt:text-is('{label}') + dd")


def test_a_storekeeper_takes_a_cylinder_through_removal_repair_and_return(demo, visit):
    """The demo's other cylinder is already at the repairer."""
    keeper = visit(demo, "storekeeper")
    keeper.goto("/sites/3/parts/?search=VT-00")
    keeper.get_by_role("link", name="VT-00", exact=True).click()
    expect(figure(keeper, "Under repair")).to_have_text("1")

    keeper.get_by_role("link", name="Remove for repair").click()
    keeper.get_by_label("Serial number").fill("DEMO-V2")
    keeper.get_by_label("What is wrong with it").fill("Scored rod")
    keeper.get_by_role("button", name="Save").click()
    expect(keeper.locator("h1")).to_contain_text("To send")
    expect(keeper.locator("main")).to_contain_text("Removed from")

    keeper.get_by_role("link", name="Send for repair").click()
    keeper.get_by_label("Repairer").select_option(label="Réparateur de démonstration")
    keeper.get_by_role("button", name="Save").click()
    expect(keeper.locator("h1")).to_contain_text("At the repairer")
    keeper.get_by_role("link", name=CYLINDER).click()
    expect(figure(keeper, "Under repair")).to_have_text("2")

    keeper.get_by_role("link", name="Scored rod").click()
    keeper.get_by_role("link", name="Put back in stock").click()
    keeper.get_by_label("Cost of the repair").fill("4200")
    keeper.get_by_role("button", name="Save").click()
    expect(keeper.locator("h1")).to_contain_text("Back in stock")

    keeper.get_by_role("link", name=CYLINDER).click()
    expect(figure(keeper, "On hand")).to_have_text("1")
    expect(figure(keeper, "Under repair")).to_have_text("1")
    expect(keeper.locator("main")).to_contain_text(re.compile(r"1 repair has cost \D*4,200"))
