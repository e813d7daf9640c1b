import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.browser.phones import wait_until_equipped


def fill_moment(page, name, moment):
    page.fill(f"[name={name}_date]", f"{moment:%Y-%m-%d}")
    page.fill(f"[name={name}_time]", f"{moment:%H:%M}")


def press(page, name):
    page.locator("main").locator("a, button").filter(has_text=re.compile(rf"^\s*{name}\s*$")).first.click()


def test_one_story_through_three_roles(visit, demo):
    now = datetime.now(UTC)
    requester = visit(demo, "requester", 360)
    requester.goto("/sites/2/search/?search=FE-08")
    asset = requester.url
    press(requester, "Report a problem")
    requester.get_by_label("Stopped").check()
    requester.get_by_label("Work wanted").fill("The light is out")
    fill_moment(requester, "noticed_at", now - timedelta(hours=6))
    press(requester, "Send")
    expect(requester.locator(".verdict")).to_contain_text("yet to decide")

    supervisor = visit(demo, "supervisor")
    supervisor.goto(asset + "history/")
    before = supervisor.locator(".figures .value").all_inner_texts()
    supervisor.locator(".bell").click()
    supervisor.get_by_text("The light is out").click()
    press(supervisor, "Accept")
    supervisor.get_by_role("button", name="Accept").click()
    press(supervisor, "Edit the checklist")
    supervisor.get_by_label("What to do").fill("Battery isolated")
    supervisor.get_by_label("Lock-out").check()
    press(supervisor, "Add")
    press(supervisor, "Done")
    press(supervisor, "Schedule and assign")
    supervisor.get_by_label("Technicien").check()
    supervisor.get_by_role("button", name="Schedule").click()
    expect(supervisor.locator("h1")).to_contain_text("Planned")
    order = supervisor.url

    technician = visit(demo, "technician", 360)
    technician.goto("/sites/2/today/")
    technician.get_by_role("link", name=re.compile("The light is out.*OT-")).click()
    press(technician, "Start the work")
    expect(technician.locator(".notice-bad")).to_contain_text("until this is ticked: Battery isolated")
    technician.get_by_label("In place").check()
    press(technician, "Start the work")
    expect(technician.locator("h1")).to_contain_text("In progress")
    press(technician, "Report and finish")
    technician.get_by_label("Work done").fill("Lamp changed")
    fill_moment(technician, "started_at", now - timedelta(hours=3))
    fill_moment(technician, "ended_at", now - timedelta(hours=1))
    technician.get_by_label("My hours").fill("2")
    press(technician, "Finish the work")
    expect(technician.locator("h1")).to_contain_text("Done")

    supervisor.goto(order)
    press(supervisor, "Approve and close")
    expect(supervisor.locator("h1")).to_contain_text("Closed")
    supervisor.goto(asset + "history/")
    line = supervisor.locator("tr", has_text="Lamp changed")
    expect(line.locator("td").nth(0)).to_contain_text("OT-")
    for column, figure in {
        "Repair time": "2 h",
        "Downtime": "5 h",
        "Labour": "2 h",
        "Cost": "F CFA 7,000",
    }.items():
        expect(line.locator(f"[data-label='{column}']")).to_have_text(figure)
    expect(supervisor.locator("h1")).to_contain_text("Good")
    expect(supervisor.locator(".freshness")).to_contain_text("after each change")
    assert supervisor.locator(".figures .value").all_inner_texts()[0] != before[0], "its MTBF"
    requester.reload()
    expect(requester.locator(".verdict")).to_contain_text("Lamp changed")


def test_dragging_an_order_reschedules_it(visit, demo):
    page, today = visit(demo, "supervisor"), datetime.now(UTC).date()
    other = today + timedelta(days=1 if today.weekday() < 6 else -1)
    page.goto("/sites/2/work/calendar/?view=week")
    page.locator(f"[data-day='{today}'] .job", has_text="Bouée Tacoma").drag_to(
        page.locator(f"[data-day='{other}'] h3")
    )
    expect(page.locator(f"[data-day='{other}']")).to_contain_text("Bouée Tacoma")


def test_a_round_is_read_and_filled_with_no_network(visit, demo):
    page = visit(demo, "technician", 360)
    page.goto("/sites/2/today/")
    address = page.get_by_role("link", name="Tournée mensuelle des feux").get_attribute("href")
    wait_until_equipped(page)
    page.goto("/offline/")
    page.context.set_offline(True)
    page.goto(address)
    form = page.locator("details[open] form.checklist")
    form.get_by_label("OK", exact=True).first.check()
    form.get_by_label("Value (V)").first.fill("11.4")
    form.get_by_role("button", name="Save the checklist").click()
    expect(page.locator("#queue")).to_contain_text("Waiting for the network")
    page.reload()
    expect(form.get_by_label("Value (V)").first).to_have_value("11.4")
    form.get_by_label("Value (V)").nth(1).fill("12.9")
    form.get_by_role("button", name="Save the checklist").click()
    expect(form.locator("[data-kept]")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("#queue .tag-good")).to_have_count(1)
    page.goto(address)
    expect(page.locator("h1")).to_contain_text("In progress")
    expect(page.locator("legend", has_text="Tension").first).to_contain_text(re.compile(r"Not OK\s+DT-"))
    expect(page.get_by_label("Value (V)").nth(1)).to_have_value("12.9")
