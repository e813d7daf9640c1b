import re

from playwright.sync_api import expect


def test_a_recommendation_is_applied_to_a_family_and_its_work_is_in_the_calendar(visit, demo):
    page = visit(demo, "supervisor")
    page.goto("/sites/2/dashboard/")
    page.locator("#recommendations").get_by_role("link", name="See why").first.click()
    line = page.locator(".recommendation", has_text="Chaîne de mouillage")
    expect(line).to_contain_text("8 assets of the family “Buoy”")
    expect(line.locator("svg.main-svg").first).to_be_visible()
    line.get_by_role("link", name="Make the plan").click()
    page.get_by_role("button", name="Apply").click()
    decided = page.locator("#decided")
    expect(decided).to_contain_text("It is too early to tell.")
    decided.get_by_role("link", name="See it in the calendar").first.click()
    expect(page.locator("main a", has_text="Chaîne de mouillage").first).to_contain_text("Bouée")


def test_the_lights_of_dakar_get_a_visit_interval_in_days(visit, demo):
    page = visit(demo, "supervisor")
    page.goto("/sites/2/recommendations/")
    expect(page.locator("main")).to_contain_text(re.compile(r"of the family “Light” every \d+ days"))
