import re

from playwright.sync_api import expect

from tests.processes import cmms, environment, serving
from tests.support import TRANSFORMER, pdf_words


def test_from_an_empty_installation_to_the_transformers_pdf(visit, tmp_path, pango):
    env = environment(tmp_path / "data")
    with serving(env=env) as (url, output):
        page = visit(url, timezone_id="Africa/Algiers")
        page.goto(re.search(r"http\S+/setup/\S+", output())[0])
        expect(page.get_by_label("Time zone")).to_have_value("Africa/Algiers")
        account = {
            "username": "chief",
            "password": "a long enough phrase",
            "confirmation": "a long enough phrase",
        }
        for name, value in (account | {"name": "Substation", "code": "SUB"}).items():
            page.fill(f"[name={name}]", value)
        page.get_by_role("button", name="Start").click()

        page.get_by_role("link", name="Import a failure history").click()
        page.set_input_files("[type=file]", TRANSFORMER)
        page.get_by_role("button", name="Preview").click()
        expect(page.locator("main")).to_contain_text("but the dates give 3,264 h")
        page.get_by_role("button", name="Confirm the import").click()

        expect(page.locator(".verdict:not(#family)")).to_contain_text("intervene every 1,069 h")
        expect(page.locator("#weibull")).to_contain_text("2.55")
        expect(page.locator(".chart:has(.main-svg .trace)")).to_have_count(10)
        expect(page.locator("#pareto-cause .bars .point")).to_have_count(11)
        expect(page.locator("#weibull .scatterlayer .point")).to_have_count(14)
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the PDF").click()
        assert "intervene every 1,069 h" in pdf_words(download.value.path().read_bytes())
    refused = cmms("serve", "--demo", "--port", "0", env=env)
    assert (refused.returncode, "holds real data" in refused.stderr) == (2, True)


def test_a_technician_records_a_failure_on_a_phone_and_the_study_follows(visit, demo):
    page = visit(demo, "technician", 360, "fr")
    page.goto("/sites/2/failures/")
    page.get_by_role("link", name="Signaler une panne").click()
    page.get_by_role("combobox", name="Équipement").fill("gandiole")
    page.get_by_role("option", name="Feu de Gandiole").click()
    page.get_by_label("Constat").fill("Feu éteint")
    page.get_by_role("button", name="Enregistrer").click()
    expect(page.locator("h1")).to_contain_text("En panne")
    page.locator("main").get_by_role("link", name="Étude").click()
    expect(page.locator(".verdict:not(#family)")).to_contain_text("6 pannes")
    page.get_by_role("button", name="Afficher les graphiques").first.click()
    expect(page.locator("#weibull .main-svg").first).to_be_visible()

    page.goto("/sites/2/failures/new/")
    page.get_by_role("combobox", name="Équipement").fill("gandiole")
    page.get_by_role("option", name="Feu de Gandiole").click()
    page.get_by_label("Rattacher à").check()
    page.get_by_label("Constat").fill("Vu du large")
    page.get_by_role("button", name="Enregistrer").click()
    expect(page.locator("main")).to_contain_text(re.compile("Autres signalements.*Vu du large", re.S))


def test_the_tree_opens_by_keyboard(visit, demo):
    page = visit(demo, "requester")
    page.goto("/sites/2/assets/")
    page.get_by_role("button", name="Parts of Phare des Mamelles").press("Enter")
    expect(page.get_by_role("link", name="Feu de secours")).to_be_visible()
