"""Coding a site's free text, and what follows from a suggestion. The texts are made up."""

import csv
import io
import random
from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from pytest import approx

from assets.models import Asset, ComponentType
from assets.services.items import create_item
from cmms.demo.texts import work_note
from core.audit.models import Entry
from core.imports.undoing import undo_import
from core.records import Conflict
from core.spreadsheets.options import ReadOptions
from failures.coding import training
from failures.coding.fields import CAUSE, COMPONENT
from failures.coding.merging import merge_components
from failures.coding.services import answer, rename_cause, set_coding, undo_answer
from failures.coding.sheets import offers_for
from failures.models import Coding, CodingAnswer, Failure
from failures.services.failures import update_failure
from tests.analytics.fleets import END, START, at_random, failure_days, moment, wearing
from tests.support import fail, fields_of, load, paris, pdf_words, submit, words
from workorders.services.plans import create_plan

pytestmark = pytest.mark.django_db

TEXTS = ["belt torn", "Belt  TORN", "lamp out", "belt slipping", "lamp flickers", ""]


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(paris("2024-01-01 12:00")) as clock:
        yield clock


@pytest.fixture
def supervisor(cast, browse):
    return browse(cast.supervisor)


@pytest.fixture
def source(site, pump):
    rows = [f"2023-0{month}-01,{text},2" for month, text in enumerate(TEXTS, 3)]
    return load(site, "\n".join(["failed_at,description,downtime (h)", *rows]), pump)


@pytest.fixture
def url(site):
    return reverse("coding", args=[site.pk])


def of(text):
    return Failure.objects.filter(description=text).first()


def components():
    return list(Failure.objects.order_by("failed_at").values_list("component__name", flat=True))


@pytest.fixture
def taught(site, source):
    set_coding(None, site, COMPONENT, is_on=True)
    answer(None, site, COMPONENT, [of("belt torn")], "Drive")
    answer(None, site, COMPONENT, [of("lamp out")], "Lighting")
    training.train_all()


def test_coding_is_offered_after_an_import_and_from_data_quality(site, source, supervisor):
    for address in (source.get_absolute_url(), reverse("quality", args=[site.pk])):
        assert "Failures that have text but no component: 5." in words(supervisor.get(address))


def test_nothing_is_suggested_until_someone_starts(site, source):
    answer(None, site, COMPONENT, [of("belt torn")], "Drive")
    answer(None, site, COMPONENT, [of("lamp out")], "Lighting")
    training.train_all()
    assert not Failure.objects.filter(COMPONENT.is_suggested).exists()


def test_one_answer_applies_to_identical_texts(site, source, supervisor, url):
    supervisor.post(reverse("coding-switch", args=[site.pk]))
    assert "applies to 2 failures" in words(supervisor.get(url))
    submit(supervisor, url, other=" Drive ")
    assert components() == ["Drive", "Drive", None, None, None, None]
    assert Entry.objects.filter(action="coding.answered").count() == 1
    assert Failure.objects.filter(search__contains="drive").count() == 2


def test_the_questions_end_once_every_text_is_answered_or_skipped(site, source, supervisor, url):
    set_coding(None, site, COMPONENT, is_on=True)
    for reply in ({"other": "Drive"}, {"skip": ""}, {"other": "Lighting"}, {"skip": ""}):
        submit(supervisor, url, **reply)
    assert "No text is left to ask about" in words(supervisor.get(url))
    assert not Failure.objects.filter(COMPONENT.is_suggested).exists()


def test_an_empty_answer_is_no_skip(site, source, supervisor, url):
    set_coding(None, site, COMPONENT, is_on=True)
    refused = submit(supervisor, url)
    assert "type a name, or skip" in words(supervisor.get(refused.url))
    assert not CodingAnswer.objects.exists()


def test_a_second_answer_to_one_text_changes_nothing(site, source):
    failure = of("belt torn")
    answer(None, site, COMPONENT, [failure], "Drive")
    with pytest.raises(Conflict):
        answer(None, site, COMPONENT, [failure], "Lighting")
    assert list(ComponentType.objects.values_list("name", flat=True)) == ["Drive"]


def test_undoing_asks_again_and_keeps_a_later_correction(site, source, supervisor, url):
    set_coding(None, site, COMPONENT, is_on=True)
    given = answer(None, site, COMPONENT, [of("belt torn")], "Drive")
    update_failure(None, of("Belt TORN"), component="Pulley")
    page = supervisor.post(reverse("coding-undo", args=[given.pk]), follow=True)
    assert components()[:2] == [None, "Pulley"]
    assert fields_of(page)["failure"] == str(of("belt torn").pk)


def test_suggestions_stay_apart_from_what_people_gave(taught, cast, api):
    shown = api(cast.supervisor).get(f"/api/v1/failures/{of('belt slipping').pk}/").json()
    assert (shown["component"], shown["suggested"]["component"]["value"]) == (None, "Drive")
    assert api(cast.supervisor).get(f"/api/v1/failures/{of('belt torn').pk}/").json()["suggested"] == {}


def test_a_suggestion_is_marked_wherever_it_shows(site, pump, taught, supervisor, pango):
    failure = of("belt slipping")
    pages = [
        failure.get_absolute_url(),
        reverse("failures", args=[site.pk]),
        reverse("asset-history", args=[pump.pk]),
    ]
    for address in pages:
        assert "Drive (suggested," in words(supervisor.get(address))
    assert "Drive (suggested," in pdf_words(supervisor.get(reverse("failure-pdf", args=[failure.pk])).content)


@pytest.mark.parametrize("language", ["en", "fr"])
def test_an_export_does_not_turn_suggestions_into_facts(site, other_site, taught, supervisor, language):
    exported = supervisor.get(f"/sites/{site.pk}/failures/?export=csv", headers={"Accept-Language": language})
    content = exported.getvalue()
    rows = csv.reader(io.StringIO(content.decode("utf-8-sig")), delimiter=";" if language == "fr" else ",")
    assert sum("Drive" in row for row in rows) == 3
    load(other_site, content)
    assert Failure.objects.filter(site=other_site).exclude(component=None).count() == 3


def test_charts_count_suggestions_and_say_how_much(site, pump, taught, cast, api, supervisor):
    board = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/dashboard/").json()
    assert {bar["label"]: bar["failures"] for bar in board["pareto"]["component"]} == {
        "Drive": 3,
        "Lighting": 2,
        None: 1,
    }
    assert board["suggested"]["component"]["all"]["downtime"] == 4
    for address in (
        f"/sites/{site.pk}/dashboard/?dimension=component",
        reverse("asset-study", args=[pump.pk]),
    ):
        assert "33% of this chart rests on suggestions" in words(supervisor.get(address))


def test_a_value_given_on_the_sheet_overrules_the_suggestion_at_once(site, taught, cast, api):
    update_failure(None, of("belt slipping"), component="Pulley")
    board = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/dashboard/").json()
    assert {bar["label"]: bar["failures"] for bar in board["pareto"]["component"]}["Drive"] == 2


def test_stopping_removes_the_suggestions_and_keeps_the_answers(site, taught, supervisor):
    supervisor.post(reverse("coding-switch", args=[site.pk]), {"stop": ""})
    training.train_all()
    assert not Failure.objects.filter(COMPONENT.is_suggested).exists()
    assert components()[:3] == ["Drive", "Drive", "Lighting"]


def test_a_classifier_never_learns_from_its_own_suggestions(taught):
    before = Coding.objects.get(field="component", is_on=True).classifier
    Coding.objects.update(stamp="", classifier=b"")
    training.train_all()
    assert bytes(Coding.objects.get(field="component", is_on=True).classifier) == bytes(before)


def test_one_sites_words_never_reach_another(taught, other_site, cast, api):
    found = (
        api(cast.outsider).get(f"/api/v1/sites/{other_site.pk}/failure-help/", {"text": "belt torn"}).json()
    )
    assert found == {"components": [], "causes": [], "similar": []}


def test_a_cause_is_the_catalogues_in_any_language_or_else_typed(site, source):
    answer(None, site, CAUSE, [of("belt torn")], "usure")
    answer(None, site, CAUSE, [of("lamp out")], "Vibration")
    assert (of("belt torn").cause_type.name, of("lamp out").cause) == ("Wear", "Vibration")


def test_suggested_causes_are_charted_under_their_names(site, source, cast, api):
    set_coding(None, site, CAUSE, is_on=True)
    answer(None, site, CAUSE, [of("belt torn")], "Wear")
    answer(None, site, CAUSE, [of("lamp flickers")], "Vibration")
    training.train_all()
    board = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/dashboard/").json()
    assert {bar["label"]: bar["failures"] for bar in board["pareto"]["cause"]} == {
        "Wear": 3,
        "Vibration": 2,
        None: 1,
    }
    assert len(api(cast.supervisor).get("/api/v1/failures/", {"cause": "vibration"}).json()["results"]) == 2


def test_only_an_administrator_adds_a_mode(site, source, cast, api):
    body = {"field": "mode", "failures": [of("lamp out").pk], "value": "Burnt"}
    address = reverse("api-coding-answers", args=[site.pk])
    assert api(cast.supervisor).post(address, body, format="json").status_code == 400
    assert api(cast.admin).post(address, body, format="json").json()["value"] == "Burnt"


def test_renaming_onto_another_name_asks_before_it_merges(site, pump, taught, supervisor):
    lighting = ComponentType.objects.get(name="Lighting")
    plan = create_plan(
        None, site, asset=pump, title="Relamp", component=lighting, every=1, unit="year", first_due=END
    )
    address = reverse("component-rename", args=[lighting.pk])
    assert "Tick this to merge" in words(submit(supervisor, address, name="drive"))
    submit(supervisor, address, name="drive", merge="on")
    plan.refresh_from_db()
    assert (components()[:3], plan.component.name) == (["Drive"] * 3, "Drive")
    undo_answer(None, CodingAnswer.objects.first())
    assert components()[:3] == ["Drive", "Drive", None]


def test_a_merge_that_would_double_a_serial_number_is_refused(site):
    first = create_item(None, site, component="Drive", serial_number="1")
    second = create_item(None, site, component="Belt", serial_number="1")
    with pytest.raises(Conflict, match="Both have the same record"):
        merge_components(None, first.component, second.component)


def test_a_coded_import_can_still_be_undone_with_a_warning(source, taught, supervisor):
    assert "Answers given: 2" in words(supervisor.get(reverse("import-undo", args=[source.pk])))
    undo_import(None, source)
    assert (Failure.objects.count(), training.train_all()) == (0, 0)


def test_a_large_site_waits_for_the_background(site, source, supervisor, url, monkeypatch):
    monkeypatch.setattr(training, "TRAINED_AT_ONCE", 2)
    set_coding(None, site, COMPONENT, is_on=True)
    assert "being prepared" in words(supervisor.get(url))
    training.train_stale()
    assert "Which component failed?" in words(supervisor.get(url))


def test_a_classifier_rests_unless_someone_is_waiting(site, pump, taught, clock):
    Coding.objects.update(rests_until=paris("2024-01-01 13:00"))
    new = fail(pump, "2023-12-01", "2023-12-02", description="belt noisy")
    training.train_stale()
    assert not Failure.objects.filter(COMPONENT.is_suggested, pk=new.pk).exists()
    clock.shift(timedelta(hours=2))
    training.train_stale()
    assert Failure.objects.filter(COMPONENT.is_suggested, pk=new.pk).exists()


def test_a_sheet_is_offered_components_and_past_remedies(site, pump, taught, cast, browse):
    update_failure(None, of("belt slipping"), action="Tightened the <b>belt</b>")
    shown = words(
        browse(cast.technician).get(reverse("failure-help", args=[site.pk]), {"text": "the belt slips"})
    )
    assert "Likely components Drive Lighting" in shown
    assert "Tightened the <b>belt</b>" in shown


def test_a_tap_on_the_report_is_stored_as_given(site, pump, cast, browse):
    address = reverse("failure-create", args=[site.pk]) + f"?asset={pump.pk}"
    submit(browse(cast.technician), address, description="Torn", component="Drive", cause="Vibration")
    assert (of("Torn").component.name, of("Torn").cause) == ("Drive", "Vibration")


@pytest.fixture
def conveyors(site):
    draw = random.Random(2)
    rows = [
        (f"C{number}", "Conveyor", moment(day), work_note(draw, name)[0], name)
        for number in range(10)
        for name, life in (("Graissage", wearing), ("Détection", at_random))
        for day in failure_days(life, f"{number} {name}")
    ]
    lines = [",".join((*row[:4], row[4] if place % 3 == 0 else "")) for place, row in enumerate(rows)]
    header = "asset,family,failed_at,description,component"
    load(site, "\n".join([header, *lines]), options=ReadOptions(start=START, until=END))
    set_coding(None, site, COMPONENT, is_on=True)
    training.train_all()


def replacements(site, client):
    results = client.get(reverse("api-recommendations", args=[site.pk])).json()["results"]
    return [line for line in results if line["action"] == "replace"]


def test_a_recommendation_on_suggestions_gives_no_interval_and_cannot_be_applied(site, conveyors, cast, api):
    client = api(cast.supervisor)
    (line,) = replacements(site, client)
    assert line["sentence"].startswith("Provisional: “Graissage” seems to wear")
    assert {(asset["interval"], asset["schedule"]) for asset in line["assets"]} == {(None, None)}
    assert client.post(reverse("api-recommendation-apply", args=[line["id"]])).status_code == 409


def test_confirming_in_bulk_gives_the_interval(site, conveyors, cast, api, supervisor):
    address = reverse("coding-confirm", args=[site.pk]) + "?name=Graissage"
    assert (
        "/coding/confirm/?name=Graissage"
        in supervisor.get(f"/sites/{site.pk}/recommendations/").content.decode()
    )
    page = supervisor.get(address)
    shown = [failure.pk for failure in page.context["form"].failures]
    supervisor.post(address, fields_of(page) | {"shown": shown})
    (line,) = replacements(site, api(cast.supervisor))
    assert not line["is_provisional"]
    assert line["assets"][0]["interval"] == approx(24 * 160, rel=0.3)


def test_a_study_of_a_half_confirmed_component_cannot_be_applied(site, conveyors, supervisor):
    query = f"?family={Asset.objects.first().family_id}&component={ComponentType.objects.get(name='Graissage').pk}"
    assert "only suggested" in words(supervisor.get(reverse("study", args=[site.pk]) + query))
    assert "Confirm them first" in words(
        supervisor.get(reverse("study-apply", args=[site.pk]) + query, follow=True)
    )


def test_undoing_takes_a_mistyped_name_out_of_the_catalogue(site, source):
    undo_answer(None, answer(None, site, COMPONENT, [of("belt torn")], "Drvie"))
    assert not ComponentType.objects.exists()


def test_undoing_keeps_a_new_name_that_has_been_used_since(site, source):
    given = answer(None, site, COMPONENT, [of("belt torn")], "Drive")
    update_failure(None, of("belt slipping"), component="Drive")
    undo_answer(None, given)
    assert components()[:4] == [None, None, None, "Drive"]


def test_a_typed_cause_is_renamed_and_can_still_be_undone(site, source, supervisor):
    given = answer(None, site, CAUSE, [of("belt torn")], "Stnoe")
    submit(supervisor, reverse("cause-rename", args=[site.pk], query={"name": "stnoe"}), value="Stone")
    assert Failure.objects.filter(cause="Stone").count() == 2
    undo_answer(None, CodingAnswer.objects.get(pk=given.pk))
    assert not Failure.objects.exclude(cause="").exists()


def test_a_cause_that_no_failure_has_cannot_be_renamed(site, source):
    with pytest.raises(Conflict, match="No failure has this cause"):
        rename_cause(None, site, "Stone", "Rock")


def test_the_confirmation_list_doubts_a_name_that_looks_like_a_slip(site, taught, supervisor):
    address = reverse("coding-confirm", args=[site.pk], query={"name": "Drive"})
    typed = {"shown": of("belt slipping").pk, f"value-{of('belt slipping').pk}": "Lightning"}
    assert "Did you mean “Lighting”?" in words(supervisor.post(address, typed))
    supervisor.post(address, typed | {"doubted": "lightning"})
    assert of("belt slipping").component.name == "Lightning"


def test_a_text_with_no_known_word_gets_no_offer(site, taught):
    assert offers_for(site, COMPONENT, "the canteen ran out of coffee") == []
    assert offers_for(site, COMPONENT, "belt flapping")[0].name == "Drive"


def test_the_pages_on_which_an_import_ends_offer_the_coding_for_a_while(
    site, pump, source, supervisor, clock
):
    def offers():
        addresses = (reverse("dashboard", args=[site.pk]), reverse("asset-study", args=[pump.pk]))
        return [
            "Failures that have text but no component" in words(supervisor.get(each)) for each in addresses
        ]

    assert offers() == [True, True]
    clock.shift(timedelta(hours=2))
    assert offers() == [False, False]


def test_the_list_behind_a_pareto_bar_marks_suggestions(site, taught, supervisor):
    query = {"dimension": "component", "key": ComponentType.objects.get(name="Drive").pk}
    page = supervisor.get(reverse("dashboard-list", args=[site.pk], query={"list": "failures", **query}))
    assert words(page).count("Drive (suggested") == 1
