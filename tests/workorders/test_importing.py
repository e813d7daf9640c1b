from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from assets.models import Asset, Meter
from assets.services.assets import create_asset
from core.imports.undoing import undo_import
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import CellError
from tests.support import FIELD, load, plan_for
from workorders.importing.frequencies import read_frequency
from workorders.models import Plan, WorkOrder
from workorders.scheduling.wording import frequency_of
from workorders.tasks import generate_orders

pytestmark = pytest.mark.django_db
SUBSTATION = (FIELD / "substation-preventive-plan.csv").read_bytes()


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Journalière", "Daily"),
        ("SEMESTRIELLE", "Every 6 months"),
        ("2Ans", "Every 2 years"),
        ("Toutes les 3 semaines", "Every 3 weeks"),
        ("every month", "Monthly"),
        ("1 000 manœuvres", "At intervals of 1,000 cycles"),
        ("500 h ou 1 an", "Yearly or 500 h"),
    ],
)
def test_frequencies(text, meaning):
    assert str(read_frequency(text)).replace("\xa0", " ") == meaning


@pytest.mark.parametrize(
    "text", ["Bimensuelle", "0 mois", "1,5 an", "12", "3 m", "selon besoin", "1 an ou 6 mois"]
)
def test_a_doubtful_frequency_is_not_guessed(text):
    with pytest.raises(CellError):
        read_frequency(text)


@given(st.text())
def test_any_text_is_read_or_refused(text):
    try:
        frequency = read_frequency(text)
    except CellError as error:
        assert str(error)
    else:
        assert frequency.interval or frequency.count


def test_the_substations_plan(site):
    create_asset(None, site, code="TR", name="Transformateur HT/MT")
    options = ReadOptions(
        start=date(2031, 1, 31), meanings={"name": {"Transformateur HT\\MT": "Transformateur HT/MT"}}
    )
    load(site, SUBSTATION, options=options, kind="plans")
    assert (Asset.objects.count(), Asset.objects.get(code="TR").plans.count(), Meter.objects.get().unit) == (
        7,
        7,
        "cycles",
    )
    assert Counter(plan.first_due for plan in Plan.objects.all()) == {date(2031, 1, 31): 18, None: 3}
    frequencies = Counter(frequency_of(plan) for plan in Plan.objects.all())
    assert [
        frequencies[text]
        for text in ("Weekly", "Monthly", "Yearly", "Every 10 years", "At intervals of 5,000\xa0cycles")
    ] == [2, 3, 8, 1, 1]


def test_a_similar_name_is_never_merged_unasked_and_loading_again_adds_nothing(site):
    assert [question.subject for question in plan_for(site, SUBSTATION, "plans").questions] == [
        "Transformateur HT\\MT"
    ]
    assert [load(site, SUBSTATION, kind="plans").stored for _twice in range(2)] == [21, 0]
    assert (Asset.objects.count(), Plan.objects.first().first_due) == (8, site.now().date())


def test_bad_rows_are_named_and_store_nothing_unless_left_out(site, pump, cast, api):
    content = (
        "Équipement;Tâche;Périodicité;Niveau;Durée (min);Arrêt\n"
        "P1;Graisser;Mensuelle;2;45;oui\nP1;Peindre;Parfois;;;\nP1;Laver;;;;"
    )

    def send(**options):
        body = {"site": site.pk, "file": SimpleUploadedFile("plan.csv", content.encode("cp1252")), **options}
        return api(cast.supervisor).post("/api/v1/imports/", body | {"kind": "plans"}, "multipart")

    assert ([finding["row"] for finding in send().json()["findings"]], Plan.objects.count()) == ([3, 4], 0)
    assert send(skip_bad_rows=True).status_code == 201
    assert list(Plan.objects.values_list("asset", "level", "planned_hours", "needs_stop")) == [
        (pump.pk, 2, Decimal("0.75"), True)
    ]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_exported_plans_import_again(site, other_site, cast, browse, language):
    load(site, SUBSTATION, kind="plans")
    exported = (
        browse(cast.supervisor)
        .get(f"/sites/{site.pk}/plans/?export=csv", headers={"Accept-Language": language})
        .getvalue()
    )
    load(other_site, exported, kind="plans")
    here, there = (
        list(Plan.objects.filter(site=each).values_list("title", "every", "unit", "meter_every"))
        for each in (site, other_site)
    )
    assert here == there


def test_undoing_cancels_the_orders_that_nobody_has_begun(site, pump):
    source = load(site, "asset,task,frequency\nP1,Grease,monthly.", kind="plans")
    generate_orders()
    undo_import(None, source)
    assert (Plan.objects.count(), WorkOrder.objects.get().status) == (0, "cancelled")


def test_a_task_on_a_counter_counts_from_when_it_was_last_done(site, pump):
    load(site, "Machine;Date;Index (h)\nP1;2024-08-01;21480\nP1;2024-12-01;23400", kind="readings")
    tasks = "Machine;Tâche;Fréquence;Dernière réalisation\nP1;Separator;4000 h;2024-08-01\nP1;Oil;500 h;2024-07-01"
    assert [(f.code, f.row) for f in plan_for(site, tasks, "plans").findings] == [("date_unused", 3)]
    load(site, tasks, kind="plans")
    assert [plan.first_total for plan in Plan.objects.all()] == [25480, None]
