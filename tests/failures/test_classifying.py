"""Suggestions from free text, with no database. The texts are made up."""

import csv
import io
import json
import random

import numpy as np
import pytest
from pytest import approx

from cmms.cli import main
from cmms.demo.texts import work_note
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import TableError
from failures.classifying.classifier import SURE, Classifier
from failures.classifying.files import classify_file
from failures.classifying.learning import Example, learn
from failures.classifying.words import words_of
from tests.support import findings, read, study

DRAW = random.Random(1)
NOTES = [work_note(DRAW) for _row in range(1500)]
FIRST_ROW = 2


def table(rows, header=("description", "component")):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue().encode()


def classified(rows, header=("description", "component"), field="component", ask=25):
    return classify_file(table(rows, header), ReadOptions(), field, ask).as_json()


def values(result):
    return {each["row"]: each["value"] for each in result["suggestions"]}


def with_answers(known):
    rows = [(note, name if place in known else "") for place, (note, name) in enumerate(NOTES)]
    return classified(rows, ("Travaux effectués", "Organe"))


def right_share(suggestions):
    return np.mean([each["value"] == NOTES[each["row"] - FIRST_ROW][1] for each in suggestions])


def test_spellings_of_one_word_are_folded():
    assert words_of("CHGT Rlts L/H batteries") == words_of("changement roulement left batterie")


def test_earlier_sheets_teach_the_later_ones():
    suggestions = with_answers(range(1000))["suggestions"]
    assert [each["row"] for each in suggestions] == list(range(1002, 1502))
    assert right_share(suggestions) >= 0.8
    assert right_share([each for each in suggestions if each["confidence"] >= SURE]) >= 0.88


def test_125_answers_code_most_of_a_file_and_the_estimate_is_honest():
    answered = set()
    for _round in range(5):
        answered |= {row - FIRST_ROW for row in with_answers(answered)["questions"]}
    result = with_answers(answered)
    assert len(answered) == 125
    assert right_share(result["suggestions"]) >= 0.75
    assert result["estimated_right"] == approx(right_share(result["suggestions"]), abs=0.1)


def test_identical_texts_are_asked_about_once():
    result = classified([("Belt torn", ""), ("BELT  TORN", ""), ("Lamp out", "")])
    assert sorted(result["questions"]) == [2, 4]


def test_a_heavy_doubtful_row_is_asked_about():
    known = [(note, name, 1) for note, name in NOTES[:60]]
    rows = [
        *known,
        *((note, "", 1) for note, _name in NOTES[60:]),
        ("raccord câble accouplement", "", 90_000),
    ]
    assert len(rows) + 1 in classified(rows, ("description", "component", "cost"))["questions"]


def test_usual_names_are_offered_before_any_is_given():
    assert values(classified([("chgt rlt", ""), ("nothing known", "")])) == {2: "Roulement", 3: None}


def test_a_single_known_value_is_not_given_to_every_row():
    rows = [("courroie cassée", "Courroies"), ("chgt courroie", ""), ("écran noir", "")]
    assert values(classified(rows)) == {3: "Courroies", 4: None}


def test_two_values_are_told_apart():
    rows = [("belt torn", "Drive"), ("lamp out", "Lighting"), ("torn belt again", ""), ("lamps out", "")]
    assert values(classified(rows)) == {4: "Drive", 5: "Lighting"}


def test_an_empty_description_gets_neither_a_guess_nor_a_question():
    rows = [("belt", "Drive", "A"), ("lamp", "Lighting", "A"), ("", "", "A"), ("?!", "", "A")]
    result = classified(rows, ("description", "component", "asset"))
    assert (values(result), result["questions"]) == ({4: None, 5: None}, [])


def test_arabic_is_learnt_like_any_text():
    rows = [
        ("تسرب الزيت من المضخة", "مضخة"),
        ("احتراق المحرك", "محرك"),
        ("توقف المُحرّك", ""),
        ("المضخة معطلة", ""),
    ]
    assert values(classified(rows)) == {4: "محرك", 5: "مضخة"}


def test_a_very_long_description_is_read_from_its_start():
    rows = [("belt torn", "Drive"), ("lamp out", "Lighting"), ("belt torn " + "x" * 10_000, "")]
    assert values(classified(rows)) == {4: "Drive"}


def test_causes_and_modes_have_their_own_columns():
    header = ("description", "cause", "failure mode")
    rows = [("oil drips", "Age", "Leak"), ("shaft snapped", "Shock", "Rupture"), ("oil drips again", "", "")]
    assert values(classified(rows, header, "cause")) == {4: "Age"}
    assert values(classified(rows, header, "mode")) == {4: "Leak"}


def test_a_file_with_no_text_is_refused_with_its_columns():
    with pytest.raises(TableError, match=r"No column holds a description.*failed_at"):
        classified([("2024-01-01", "2")], ("failed_at", "downtime"))


def test_a_stored_classifier_guesses_the_same():
    classifier = learn([Example(n, *pair) for n, pair in enumerate(NOTES[:200])], questions=0).classifier
    texts = [note for note, _name in NOTES[200:300]]
    stored = Classifier.from_bytes(classifier.as_bytes())
    pairs = zip(stored.guesses(texts), classifier.guesses(texts), strict=True)
    assert all(first.confidence == approx(second.confidence, abs=0.011) for first, second in pairs)


def test_a_stored_classifier_cannot_hold_a_pickle():
    content = io.BytesIO()
    np.savez(content, words=np.array([object()]))
    with pytest.raises(ValueError, match="pickle"):
        Classifier.from_bytes(content.getvalue())


@pytest.fixture
def log(tmp_path):
    rows = [("2024-01-05", "=belt torn", "Drive", "-12.5"), ("2024-02-05", "lamp out", "Lighting", "3")]
    rows += [(f"2024-03-{day:02}", f"belt torn {day}", "", "4") for day in range(1, 20)]
    path = tmp_path / "log.csv"
    path.write_bytes(table(rows, ("failed_at", "description", "component", "cost")))
    return path


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_the_table_that_is_written_keeps_suggestions_apart(log, name, capsys):
    out = log.with_name(name)
    main(["classify", str(log), "--out", str(out), "--json"])
    assert len(json.loads(capsys.readouterr().out)["suggestions"]) == 19
    events = read(out).events
    assert [event.component for event in events] == ["Drive", "Lighting", *[""] * 19]
    assert (events[0].description, events[0].cost) == ("=belt torn", -12.5)
    assert read(out, columns={"component": "suggested component"}).events[-1].component == "Drive"


def test_a_second_run_replaces_the_columns_of_the_first(log):
    first = log.with_name("first.csv")
    second = log.with_name("second.csv")
    main(["classify", str(log), "--out", str(first)])
    main(["classify", str(first), "--out", str(second)])
    assert second.read_bytes() == first.read_bytes()


def test_a_study_of_uncoded_text_says_how_to_get_components(log):
    assert ("uncoded_text", None) in findings(study(log))


def test_a_text_that_names_a_known_value_gets_it():
    rows = [("motor is hot and noisy", "Motor"), ("slack, retensioned", "Belt"), ("belt is noisy", "")]
    assert values(classified(rows)) == {4: "Belt"}


def test_texts_like_those_that_were_skipped_get_no_suggestion():
    known = [Example(1, "belt torn by a stone", "Impact"), Example(2, "seal worn out", "Wear")]
    uncoded = [Example(3, "routine round on belt 4", ""), Example(4, "liner worn out", "")]
    skipped = {"routine round on belt 1", "routine round on pump 2"}
    lesson = learn(known + uncoded, questions=0, skipped=skipped)
    assert {row: guess.value for row, guess in lesson.guesses.items()} == {4: "Wear"}


def test_first_names_are_in_the_language_of_the_file():
    assert values(classified([("chgt roulement", ""), ("courroie usée", "")])) == {
        2: "Roulement",
        3: "Courroie",
    }
    assert values(classified([("brg noisy", ""), ("belt worn", "")])) == {2: "Bearing", 3: "Belt"}
