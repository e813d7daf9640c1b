"""A phone that loses its network. Here the server is really stopped, which no page can tell from that."""

import base64
import hashlib
import re
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.phones import wait_until_equipped
from tests.processes import cmms, environment, fetch, free_port, program, running, serving, wait_for
from tests.support import ROOT, is_upright, photo

PHOTO = {"name": "IMG.jpg", "mimeType": "image/jpeg", "buffer": photo(size=(4000, 2000)).read()}


@pytest.fixture(scope="module")
def site(new_demo):
    env, port = new_demo(), free_port()
    url, token = f"http://127.0.0.1:{port}", cmms("token", "supervisor", env=env).stdout.strip()

    def call(route, body=None, method=None):
        return fetch(f"{url}/api/v1/{route}", token, body, method)

    return SimpleNamespace(
        url=url,
        port=port,
        call=call,
        up=lambda **settings: serving("--demo", env=env | settings, port=port),
        found=lambda route: call(route)[1]["results"],
    )


def sign_in(page, role):
    page.goto("/sign-in/?next=/sites/2/")
    page.click(f"button[value={role}]")
    expect(page.locator(".side")).to_contain_text("Sénégal")
    wait_until_equipped(page)


def report(page, asset, seen):
    if asset:
        page.get_by_role("combobox", name="Asset").fill(asset)
        page.get_by_role("option", name=asset).first.click()
    page.get_by_label("What was seen").fill(seen)
    page.get_by_label("Photos").set_input_files(PHOTO)
    expect(page.locator(".photos img")).to_have_count(1)
    page.get_by_role("button", name="Save").click()


def test_online_then_offline_with_a_reload_a_closed_browser_and_a_new_sign_in(site, phone):
    with phone(site.url) as page:
        with site.up():
            sign_in(page, "technician")
            page.get_by_role("link", name="Report a failure").click()
            report(page, "Gandiole", "Seen online")
            expect(page.locator("h1")).to_contain_text("Down")
            assert is_upright(page.request.get(page.locator(".photos a").get_attribute("href")).body())
            (buoy,) = site.found("assets/?search=casa")
        page.goto(f"/assets/{buoy['id']}/")
        expect(page.get_by_role("combobox", name="Asset")).to_have_value(re.compile("Bouée Casa"))
        report(page, None, "<b>Seen at sea</b>")
        expect(page.locator("#queue")).to_contain_text("Waiting for the network")
        page.reload()
        page.get_by_role("button", name="Record a reading").click()
        page.get_by_role("combobox", name="Meter").fill("resistance")
        page.get_by_role("option", name="Résistance de terre").click()
        page.get_by_role("textbox", name="Value").fill("9.75")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#queue .entry")).to_have_count(3)

    with phone(site.url) as page:
        page.goto("/")
        expect(page.locator("#queue")).to_contain_text("<b>Seen at sea</b>")
        page.context.clear_cookies()
        with site.up():
            page.goto("/offline/")
            page.get_by_role("link", name="Sign in to send it").first.click()
            expect(page.locator("[data-outbox]")).to_contain_text("Waiting on this phone: 2")
            sign_in(page, "technician")
            page.goto("/offline/")
            expect(page.locator("#queue .tag-good")).to_have_count(3)
            (failure,) = site.found("failures/?search=seen+at+sea")
            (attachment,) = site.call(f"failures/{failure['id']}/attachments/")[1]
            assert is_upright(site.call(f"attachments/{attachment['id']}/")[1])
            assert [r["value"] for r in site.found("readings/?search=resistance")].count("9.750") == 1
    assert failure["asset"] == buoy["id"]
    assert abs(datetime.now(UTC) - datetime.fromisoformat(failure["failed_at"])) < timedelta(hours=1), (
        "the site's zone"
    )


def test_a_lost_answer_a_refusal_and_another_persons_sign_in(site, phone):
    with site.up(), phone(site.url) as page:
        sign_in(page, "technician")
        page.goto("/sites/2/failures/new/")
        page.route("**/failures/new/", lambda route: (route.fetch(), route.abort()), times=1)
        report(page, "Saloum", "Answer lost")
        page.goto("/offline/")
        expect(page.locator("#queue .tag-good")).to_have_count(1)
        assert len(site.found("failures/?search=answer+lost")) == 1

        site.call(
            f"assets/{site.found('assets/?search=mbour')[0]['id']}/",
            {"commissioned_on": "2020-01-01"},
            "PATCH",
        )
        page.context.set_offline(True)
        page.locator("[name=failed_at_date]").fill("2099-01-01")
        report(page, "Mbour", "Wrong year")
        expect(page.get_by_role("alert")).to_have_text("This is in the future.")
        page.locator("[name=failed_at_date]").fill("2004-01-01")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("#queue")).to_contain_text("Waiting for the network")
        page.context.clear_cookies()
        page.context.set_offline(False)
        sign_in(page, "supervisor")
        page.goto("/offline/")
        expect(page.locator("[data-others]")).to_be_visible()
        expect(page.locator("#queue")).to_be_hidden()

        sign_in(page, "technician")
        expect(page.locator("[data-outbox]")).to_contain_text(re.compile(r"Refused: 1"))
        page.locator("[data-outbox]").click()
        expect(page.locator("#queue")).to_contain_text("Failed – This is before the asset was commissioned")
        page.get_by_role("button", name="Correct").click()
        page.locator("[name=failed_at_date]").fill("2024-01-01")
        page.get_by_role("button", name="Save").click()
        expect(page.locator("main")).to_contain_text(
            re.compile(r"Wrong year.*Reported by\s*Technicien", re.S)
        )
        expect(page.locator(".photos img")).to_have_count(1)
        assert len(site.found("failures/?search=wrong+year")) == 1


def test_a_page_left_before_it_has_stored_its_person_leaves_no_form_in_the_former_ones_name(site, phone):
    with site.up(), phone(site.url) as page:
        sign_in(page, "technician")
        page.context.clear_cookies()
        page.add_init_script("if (location.pathname.startsWith('/sites/')) indexedDB.open = () => ({})")
        page.goto("/sign-in/?next=/sites/2/today/")
        page.click("button[value=supervisor]")
        page.wait_for_url("**/sites/2/today/")
        page.goto("/offline/")
        expect(page.locator("[data-no-kit]")).to_be_visible()
        expect(page.locator("#forms")).to_be_hidden()


def test_a_form_left_open_follows_the_clock(site, phone):
    with site.up(), phone(site.url) as page:
        sign_in(page, "technician")
        page.clock.install()
        page.goto("/offline/")
        clock = page.locator("[name=failed_at_time]")
        expect(clock).not_to_have_value("")
        opened = int(clock.input_value()[:2])
        page.clock.fast_forward("03:00:00")
        assert (int(clock.input_value()[:2]) - opened) % 24 in (3, 4)
        clock.fill("00:00")
        clock.blur()
        page.clock.fast_forward("01:00:00")
        expect(clock).to_have_value("00:00")


def test_eight_simultaneous_posts_of_one_client_id_on_sqlite(site):
    body = {
        "asset": 3,
        "failed_at": "2024-01-01T08:00",
        "description": "Raced",
        "client_id": str(uuid.uuid4()),
    }
    with site.up(), ThreadPoolExecutor(8) as pool:
        statuses = sorted(
            status for status, _record in pool.map(lambda _n: site.call("failures/", body), range(8))
        )
        assert (statuses, len(site.found("failures/?search=raced"))) == ([200] * 7 + [201], 1)


def key_fingerprint(certificate):
    public = subprocess.check_output([program("openssl"), "x509", "-in", certificate, "-pubkey", "-noout"])
    return base64.b64encode(
        hashlib.sha256(base64.b64decode("".join(public.decode().splitlines()[1:-1]))).digest()
    ).decode()


def test_the_manuals_https_recipe_installs_the_application_and_works_offline(site, phone, tmp_path):
    address = f"https://fanal.test:{free_port()}"
    recipe = re.search(r"```caddyfile\n(.*?)```", (ROOT / "docs/phones.md").read_text(), re.S)[1]
    recipe = recipe.replace("https://192.168.1.10:8443 {", f"{address} {{\n\tbind 127.0.0.1")
    (tmp_path / "Caddyfile").write_text(recipe.replace("127.0.0.1:8000", f"127.0.0.1:{site.port}"))
    home = environment(
        tmp_path, HOME=str(tmp_path), XDG_DATA_HOME=str(tmp_path), XDG_CONFIG_HOME=str(tmp_path)
    )
    with running([program("caddy"), "run"], cwd=tmp_path, env=home) as output:
        wait_for(lambda: "certificate obtained successfully" in output())
        authority = tmp_path / "caddy/pki/authorities/local"
        chain = ["-CAfile", authority / "root.crt", "-untrusted", authority / "intermediate.crt"]
        subprocess.run(
            [program("openssl"), "verify", *chain, next(tmp_path.rglob("fanal.test.crt"))], check=True
        )
        # Stands for the root certificate being installed on the phone.
        trust = f"--ignore-certificate-errors-spki-list={key_fingerprint(authority / 'intermediate.crt')}"
        with phone(
            address, trust, "--host-resolver-rules=MAP fanal.test 127.0.0.1", "--no-proxy-server"
        ) as page:
            with site.up(CMMS_BASE_URL=address):
                sign_in(page, "technician")
                assert all(cookie["secure"] for cookie in page.context.cookies())
                checks = page.context.new_cdp_session(page).send("Page.getInstallabilityErrors")
                assert checks["installabilityErrors"] == []
            page.goto("/")
            report(page, "Rufisque", "Behind the proxy")
            expect(page.locator("#queue .entry")).to_have_count(1)
            with site.up(CMMS_BASE_URL=address):
                page.goto("/offline/")
                expect(page.locator("#queue .tag-good")).to_have_count(1)


def test_a_form_that_needs_the_network_keeps_what_was_typed(site, phone):
    with phone(site.url) as page:
        page.clock.install()
        with site.up():
            sign_in(page, "technician")
            page.goto("/sites/2/requests/new/")
            page.get_by_role("combobox", name="Asset").fill("PH-01-GE1")
            page.locator("textarea").fill("It rattles")
        page.clock.fast_forward(60_000)
        page.get_by_role("button", name="Send").click()
        expect(page.get_by_role("alert")).to_contain_text("nothing was sent")
        page.locator("[data-sign-out]").first.evaluate("form => form.requestSubmit()")
        expect(page.locator("main > [role=alert]:first-child")).to_contain_text("nothing was sent")
        with site.up():
            page.get_by_role("button", name="Send").click()
            page.wait_for_url(re.compile(r"/requests/\d+/$"))
            assert len(site.found("requests/?search=rattles")) == 1


def test_a_laptop_with_no_network_reaches_its_own_server(site, phone):
    with phone(site.url) as page, site.up():
        page.add_init_script("Object.defineProperty(navigator, 'onLine', {value: false})")
        page.goto("/sign-in/?next=/sites/2/failures/new/")
        page.click("button[value=technician]")
        report(page, "PH-01-GE1", "On a train")
        expect(page.get_by_role("status")).to_contain_text("The failure is recorded.")
