from playwright.sync_api import expect


def test_from_the_dashboard_to_the_worst_assets_plan_in_the_calendar(visit, demo):
    page = visit(demo, "supervisor")
    page.goto("/sites/2/dashboard/")
    page.get_by_role("link", name="All the records").click()
    for _level in ("group", "asset"):
        shown = page.locator("h1").inner_text()
        bar = page.locator("#pareto-asset .bars .point").first
        bar.scroll_into_view_if_needed()
        bar.click(force=True)
        expect(page.locator("h1")).not_to_have_text(shown)
    worst = page.locator("h1").inner_text()
    page.locator(".page-head").get_by_role("link", name="Study").click()
    expect(page.locator(".verdict:not(#family)")).to_contain_text("It wears out")
    page.get_by_role("link", name="Apply the advice").click()
    page.get_by_label("Title of the plan").fill("Renew the worst buoy")
    page.get_by_role("button", name="Confirm").click()
    expect(page.locator("main")).to_contain_text("Its interval comes from a study")
    page.get_by_role("link", name="See it in the calendar").click()
    expect(page.locator("main a", has_text="Renew the worst buoy").first).to_contain_text(worst)
