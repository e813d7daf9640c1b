"""A whole day's work with no network, and its way back over a poor one."""

import io
import random
import uuid
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.phones import wait_until_equipped
from tests.browser.slow_link import slow_link
from tests.processes import cmms, fetch, free_port, serving

LONG = 120_000
# An entry exactly as the first release stored it, but for its photos, which become blobs here.
QUEUE_AS_RELEASED = """async (entries) => {
    const opening = indexedDB.open("fanal", 1);
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const transaction = opening.result.transaction("queue", "readwrite");
    for (const entry of entries) {
        const owner = document.body.dataset.owner;
        const id = entry.about ? `${owner} ${entry.about}` : entry.id;
        const photos = entry.photos.map(({ field, name, bytes }) => (
            { name, blob: new Blob([new Uint8Array(bytes)], { type: "image/jpeg" }), field }
        ));
        const times = { madeAt: Date.now() - 3e8, savedAt: Date.now() - 3e8 };
        const state = { hasWaited: false, answer: { outcome: "waiting" } };
        transaction.objectStore("queue").put({ ...entry, ...times, ...state, id, owner, site: 2, photos }, id);
    }
    await new Promise((resolve) => (transaction.oncomplete = resolve));
}"""


@pytest.fixture(scope="module")
def site(new_demo):
    env = new_demo()
    port = free_port()
    token = cmms("token", "supervisor", env=env).stdout.strip()
    with serving("--demo", env=env, port=port) as (url, output):

        def call(route, body=None, method=None):
            status, answer = fetch(f"{url}/api/v1/{route}", token, body, method)
            assert status < 300, answer
            return answer

        yield SimpleNamespace(url=url, port=port, call=call, found=lambda route: call(route)["results"])
        assert "Traceback" not in output()


def noise(seed, side=170):
    """A photo of about 18 kB that is like no other."""
    content = io.BytesIO()
    Image.frombytes("RGB", (side, side), random.Random(seed).randbytes(3 * side * side)).save(content, "JPEG")
    return {"name": f"IMG_{seed}.jpg", "mimeType": "image/jpeg", "buffer": content.getvalue()}


def assign_order(site, title, *steps):
    people = site.call("sites/2/people/")
    technician = next(person["id"] for person in people if "Technicien" in str(person))
    asset = site.found("assets/?search=FE-08")[0]["id"]
    values = {"asset": asset, "title": title, "kind": "scheduled", "assignees": [technician]}
    order = site.call("work-orders/", values)
    order["steps"] = [
        site.call("steps/", {"order": order["id"], "text": kind, "kind": kind}) for kind in steps
    ]
    site.call(f"work-orders/{order['id']}/", {"status": "planned"}, "PATCH")
    return order


def stock_part(site, code):
    part = site.call("parts/", {"site": 2, "code": code, "name": "Gasket"})
    store = site.found("stores/?site=2")[0]["id"]
    yesterday = (datetime.now(UTC) - timedelta(days=1)).isoformat()
    site.call(
        "stock-movements/",
        {"part": part["id"], "store": store, "kind": "receipt", "quantity": 10, "at": yesterday},
    )
    return part["id"]


def sign_in(page):
    page.goto("/sign-in/?next=/sites/2/today/")
    page.click("button[value=technician]")
    page.wait_for_url("**/today/")
    wait_until_equipped(page)


def save(page):
    page.get_by_role("button", name="Save", exact=True).click()


def pick_part(page, code):
    page.get_by_role("combobox", name="Part").fill(code)
    page.get_by_role("option", name=code).click()


def open_order(page, order):
    page.get_by_role("button", name="My work").click()
    panel = page.locator(f"details[data-page='/orders/{order['id']}/']")
    panel.locator("> summary").click()
    return panel


def carry_out(page, order, start):
    page.clock.set_fixed_time(start)
    panel = open_order(page, order)
    panel.get_by_role("button", name="Start the work").click()
    # A second tap must not stop it.
    panel.get_by_role("button", name="Start my timer").click(click_count=2, delay=100)
    expect(panel.get_by_role("button", name="Stop my timer")).to_be_visible()
    page.clock.set_fixed_time(start + timedelta(minutes=30))
    panel.get_by_role("button", name="Use a part").click()
    pick_part(page, "DAY-1")
    page.get_by_label("Quantity").fill("2")
    save(page)
    expect(panel).to_be_visible()
    if order["steps"]:
        panel.locator("[type=file]").set_input_files(noise(f"step{order['id']}"))
        expect(panel.locator(".photos img")).to_have_count(1)
    page.clock.set_fixed_time(start + timedelta(minutes=90))
    panel.get_by_role("button", name="Report and finish").click()
    page.get_by_label("Work done").fill(f"Done: {order['title']}")
    page.get_by_label("Photos").set_input_files([noise(f"{order['id']}-{n}") for n in range(2)])
    expect(page.locator("#shown-form .photos img")).to_have_count(2)
    save(page)
    expect(panel.locator("[data-state=done]")).to_be_visible()


def moment(text):
    return datetime.fromisoformat(text)


def test_three_orders_done_offline_arrive_once_with_their_times_over_a_slow_link_cut_twice(site, phone):
    orders = [assign_order(site, "Day A", "photo"), assign_order(site, "Day B"), assign_order(site, "Day C")]
    part = stock_part(site, "DAY-1")
    dawn = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(hours=8)
    starts = [dawn + timedelta(hours=2 * n) for n in range(3)]
    with slow_link(site.port) as link:
        with phone(link.url) as page:
            sign_in(page)
            link.go_down()
            page.goto("/sites/2/today/")
            for order, start in zip(orders, starts, strict=True):
                carry_out(page, order, start)
            expect(page.locator("[data-outbox]")).to_contain_text("Photos left to send: 7")
        link.come_back_slowly(cut_after_bytes=[90_000], lose_answer_to="/sites/2/offline/part-use/")
        with phone(link.url) as page:
            page.goto("/offline/")
            expect(page.locator("#queue progress").first).to_be_visible(timeout=LONG)
            expect(page.locator("#queue .tag-good")).to_have_count(16, timeout=LONG)
        assert (link.lost_answers, link.cuts_to_come) == (1, [])

    for order, start in zip(orders, starts, strict=True):
        stored = site.call(f"work-orders/{order['id']}/")
        assert (stored["status"], stored["work_done"]) == ("done", f"Done: {order['title']}")
        assert moment(stored["started_at"]) == start
        assert moment(stored["ended_at"]) == start + timedelta(minutes=90)
        assert Decimal(stored["hours"]) == Decimal("1.5")
        assert len(site.call(f"work-orders/{order['id']}/attachments/")) == 2 + len(order["steps"])
    issues = [line for line in site.found(f"stock-movements/?part={part}") if line["kind"] == "issue"]
    assert sorted(moment(line["at"]) for line in issues) == [
        start + timedelta(minutes=30) for start in starts
    ]
    assert site.found("held-entries/") == []


def test_a_request_and_a_count_are_edited_while_they_wait(site, phone):
    part = stock_part(site, "DAY-2")
    with slow_link(site.port) as link, phone(link.url) as page:
        sign_in(page)
        link.go_down()
        page.goto("/sites/2/requests/new/")
        page.get_by_role("combobox", name="Asset").fill("FE-08")
        page.get_by_label("Work wanted").fill("Loose ladder")
        save(page)
        expect(page.locator("#queue .entry")).to_have_count(1)
        page.get_by_role("button", name="Count a shelf").click()
        pick_part(page, "DAY-2")
        page.get_by_label("Quantity counted").fill("70")
        save(page)
        page.locator("#queue .entry", has_text="DAY-2").get_by_role("button", name="Edit").click()
        page.get_by_label("Quantity counted").fill("7")
        save(page)
        expect(page.locator("#queue")).not_to_contain_text("· 70")
        page.locator("#queue .entry", has_text="Loose").get_by_role("button", name="Edit").click()
        page.get_by_label("Work wanted").fill("Loose ladder rung")
        save(page)
        expect(page.locator("#queue")).to_contain_text("Loose ladder rung")
        # Were the link back before this, the request would be sent at once and its page opened.
        expect(page.locator("#shown-form [data-kept]")).to_be_visible()
        link.come_back_slowly()
        expect(page.locator("#queue .tag-good")).to_have_count(2)
    assert [each["description"] for each in site.found("requests/?search=loose+ladder")] == [
        "Loose ladder rung"
    ]
    (stock,) = site.found(f"stock/?part={part}")
    counts = [count["counted"] for count in site.found("counts/") if count["stock"] == stock["id"]]
    assert counts == ["7.000"]


def test_a_text_does_not_wait_for_the_photo_ahead_of_it(site, phone):
    with phone(site.url) as page:
        sign_in(page)
        page.route("**/offline/photos/**", lambda route: None)
        page.goto("/offline/")
        page.get_by_role("combobox", name="Asset").fill("FE-08")
        page.get_by_label("What was seen").fill("With a stuck photo")
        page.get_by_label("Photos").set_input_files(noise("stuck"))
        save(page)
        expect(page.locator("#queue")).to_contain_text("Photos sent: 0 / 1")
        page.get_by_role("button", name="Request work").click()
        page.get_by_role("combobox", name="Asset").fill("FE-08")
        page.get_by_label("Work wanted").fill("Behind the photo")
        save(page)
        page.wait_for_url("**/requests/*/")
        expect(page.locator("[data-outbox]")).to_contain_text("Photos left to send: 1")
    assert len(site.found("failures/?search=stuck+photo")) == 1


def as_released(field, seed):
    return {"field": field, "name": f"{seed}.jpg", "bytes": list(noise(seed, side=20)["buffer"])}


def test_entries_queued_by_the_first_release_are_sent_whole(site, phone):
    order = assign_order(site, "Released", "tick", "photo")
    tick, shot = (step["id"] for step in order["steps"])
    client_id = uuid.uuid4().hex
    saved_at = ["saved_at", datetime.now(UTC).isoformat()]
    sheet = {
        "client_id": client_id,
        "asset": str(site.found("assets/?search=FE-03")[0]["id"]),
        "asset_text": "FE-03",
        "stopped": "False",
        "description": "Queued long ago",
        "failed_at_date": f"{datetime.now(UTC) - timedelta(days=3):%Y-%m-%d}",
        "failed_at_time": "08:30",
    }
    with phone(site.url) as page:
        sign_in(page)
        page.goto(f"/orders/{order['id']}/")
        answers = {f"seen_{pk}": page.locator(f"[name=seen_{pk}]").input_value() for pk in (tick, shot)}
        answers |= {f"outcome_{tick}": "ok", f"note_{tick}": "", f"note_{shot}": "Rust"}
        failure = {
            "id": client_id,
            "kind": "failure",
            "url": "/sites/2/failures/new/",
            "fields": [*map(list, sheet.items()), saved_at],
            "summary": ["FE-03", "Queued long ago"],
            "photos": [as_released("photos", "one"), as_released("photos", "two")],
        }
        checklist = {
            "kind": "checklist",
            "about": f"order-{order['id']}",
            "url": f"/orders/{order['id']}/checklist/",
            "fields": [*map(list, answers.items()), saved_at],
            "summary": ["Released"],
            "photos": [as_released(f"photos_{shot}", "three")],
        }
        page.evaluate(QUEUE_AS_RELEASED, [failure, checklist])
        page.goto("/offline/")
        expect(page.locator("#queue .tag-good")).to_have_count(2)
    (stored,) = site.found("failures/?search=queued+long+ago")
    assert len(site.call(f"failures/{stored['id']}/attachments/")) == 2
    steps = [site.call(f"steps/{pk}/") for pk in (tick, shot)]
    assert [(step["outcome"], step["note"]) for step in steps] == [("ok", ""), ("ok", "Rust")]
    assert len(site.call(f"work-orders/{order['id']}/attachments/")) == 1
