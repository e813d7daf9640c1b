import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analytics.indicators.recompute import bring_up_to_date
from assets.services.assets import create_asset
from core.jobs.running import beat
from core.pdf import render
from failures.services.observation import add_period, add_renewal
from tests.support import FILES, TRANSFORMER, fail, load, paris, pdf_words, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def supervisor(cast, browse):
    return browse(cast.supervisor)


def test_the_study_opens_with_its_verdict_and_links_its_doubts(site, pump, supervisor):
    doubtful = load(site, TRANSFORMER, pump).failures.get(source_row=3)
    page = supervisor.get(f"/assets/{pump.pk}/study/")
    text = words(page)
    assert text.index("It wears out: intervene every 1,069 h") < text.index("MTBF 1,713 h")
    assert page.content.count(b"data-figure") == 10
    assert doubtful.get_absolute_url() in page.content.decode().partition('id="doubts"')[2]


def test_the_study_in_french(site, pump, supervisor):
    load(site, TRANSFORMER, pump)
    text = words(supervisor.get(f"/assets/{pump.pk}/study/", headers={"Accept-Language": "fr"}))
    assert "intervenez après 1 069 h" in text
    assert "98,39 %" in text
    assert "14 arrêts" in text


def test_a_page_says_when_newer_figures_are_coming_and_reloads_for_them(site, pump, supervisor):
    load(site, TRANSFORMER, pump)
    bring_up_to_date()
    url = f"/assets/{pump.pk}/study/"
    assert "They are computed again after each change" in words(supervisor.get(url))
    fail(pump, "2024-01-02 00:00", "2024-01-02 01:00")
    assert "the background work is stopped" in words(supervisor.get(url))
    beat("indicators")
    assert "Newer ones are being computed" in words(supervisor.get(url, headers={"HX-Request": "true"}))
    bring_up_to_date()
    assert supervisor.get(url, headers={"HX-Request": "true"})["HX-Refresh"] == "true"


def test_the_dashboard_does_not_count_a_childs_stoppage_twice(site, pump, supervisor):
    motor = create_asset(None, site, code="M", name="Motor", parent=pump)
    add_period(None, motor, paris("2024-01-01"), paris("2024-01-11"))
    fail(motor, "2024-01-02 00:00", "2024-01-03 00:00", cause="Usure")
    fail(motor, "2024-01-05 00:00", "2024-01-06 00:00", cause="usure")
    bring_up_to_date()
    text = words(
        supervisor.get(f"/sites/{site.pk}/dashboard/?dimension=cause&since=2024-01-01&until=2024-01-31")
    )
    assert "MTBF 96 h 2 stoppages" in text
    assert "nothing to compare with" in text
    later = words(supervisor.get(f"/sites/{site.pk}/dashboard/?since=2024-01-05&until=2024-01-08"))
    assert "Failures 1 Before: 1" in later
    assert "Observed availability 80.00%" in text
    assert "“Usure” comes first, with 100% of the downtime" in text


@pytest.mark.parametrize("kind", ["failures", "stoppages"])
def test_the_dashboards_lists_give_no_time_where_only_the_day_is_known(site, pump, supervisor, kind):
    load(site, TRANSFORMER, pump)
    text = words(supervisor.get(f"/sites/{site.pk}/dashboard/list/?list={kind}&since=2016-01-01"))
    assert ("7 Apr 2019" in text, "7 Apr 2019 00:00" in text) == (True, False)


def test_the_backlog_leads_those_who_plan_to_the_capacity_that_it_lacks(site, pump, cast, browse):
    fail(pump, "2024-01-02 00:00", "2024-01-03 00:00")
    assert [
        "Set a capacity" in words(browse(person).get(f"/sites/{site.pk}/dashboard/"))
        for person in (cast.supervisor, cast.technician)
    ] == [True, False]


def test_an_empty_site_says_what_to_do(site, supervisor):
    assert "Import a failure history" in words(supervisor.get(f"/sites/{site.pk}/dashboard/"))


def test_first_steps_follow_the_administrator_until_they_are_hidden(site, cast, browse):
    admin, url = browse(cast.admin), f"/sites/{site.pk}/dashboard/"
    assert "address works only on this computer" in words(admin.get(url))
    assert "labels.pdf" not in admin.get(url).text
    load(site, TRANSFORMER)
    text = words(admin.get(url))
    assert all(
        part in text
        for part in (
            "1. List the equipment Done",
            "2. Import a failure history Done",
            "QR labels",
            "preventive work Each",
        )
    )
    assert "labels.pdf" in admin.get(url).text
    admin.post(f"/sites/{site.pk}/first-steps/hide/")
    assert "First steps" not in words(admin.get(url))


@pytest.mark.parametrize("page", ["dashboard", "failures", "studies", "assets/list"])
def test_queries_do_not_grow_with_the_rows(site, supervisor, page):
    def queries(assets):
        rows = [f"A{n},2024-01-{day:02},{day},Seal" for n in assets for day in (1, 9, 12, 25)]
        load(site, "\n".join(["asset,failed_at,downtime (h),component", *rows]))
        bring_up_to_date()
        supervisor.get(f"/sites/{site.pk}/{page}/")
        with CaptureQueriesContext(connection) as made:
            assert supervisor.get(f"/sites/{site.pk}/{page}/").status_code == 200
        return len(made)

    assert queries(range(2)) == queries(range(2, 12))


def test_the_historical_file_has_every_intervention_with_totals_and_summary(site, pump, supervisor, pango):
    load(site, TRANSFORMER, pump)
    add_renewal(None, pump, paris("2020-05-01"), "New windings")
    text = pdf_words(supervisor.get(f"/assets/{pump.pk}/history.pdf").content)
    assert text.index("29 Apr 2016") < text.index("Mcset") < text.index("New windings")
    for expected in (
        "HIST-NORD-P1",
        "Total, 15 interventions",
        "23,976 h",
        "393 h",
        "1,069 h",
        "Page 1 of",
        "Approved by",
    ):
        assert expected in text


def test_markup_in_names_stays_text_in_pages_charts_and_pdfs(site, supervisor, pango):
    source = load(site, FILES / "markup.csv")
    asset = source.failures.get(source_row=2).asset
    fail(asset, "2024-02-01 08:00", "2024-02-01 09:00", cause="A second bar")
    page = supervisor.get(f"/assets/{asset.pk}/study/")
    assert b"<b>seal" not in page.content
    assert b"&amp;lt;b&amp;gt;seal" in page.content, (
        "Plotly reads its labels as HTML, so they are escaped twice"
    )
    assert "<b>seal</b> & gasket" in pdf_words(supervisor.get(f"/assets/{asset.pk}/study.pdf").content)


def test_a_pdf_cannot_embed_a_local_file(tmp_path, pango, monkeypatch):
    sheet = tmp_path / "sheet.css"
    sheet.write_text("p::after { content: 'leaked' }")
    page = f'<link rel="stylesheet" href="{sheet.as_uri()}"><p>shown</p>'
    monkeypatch.setattr(render, "render_to_string", lambda *_arguments: page)
    assert pdf_words(render.render_pdf("", {})) == "shown"


def test_the_api_gives_the_study_as_the_command_does(site, pump, cast, api, pango):
    load(site, TRANSFORMER, pump)
    client = api(cast.technician)
    result = client.get(f"/api/v1/assets/{pump.pk}/study/").json()
    assert (result["weibull"]["beta"], len(result["doubts"])) == (pytest.approx(2.55195, rel=1e-5), 2)
    (row,) = client.get(f"/api/v1/indicators/?asset={pump.pk}").json()["results"]
    assert (row["verdict"], row["is_stale"]) == ("wear_out", False)
    pdf = client.get(f"/api/v1/assets/{pump.pk}/history.pdf", headers={"Accept": "application/pdf"})
    assert "Feed pump" in pdf_words(pdf.content)


def test_a_large_branch_opens_before_its_first_study(site, pump, supervisor, monkeypatch):
    monkeypatch.setattr("analytics.indicators.recompute.is_larger_than", lambda *_arguments: True)
    assert "Feed pump" in words(supervisor.get(f"/assets/{pump.pk}/"))
    for tab in ("study", "history"):
        assert "This branch is large" in words(supervisor.get(f"/assets/{pump.pk}/{tab}/"))
