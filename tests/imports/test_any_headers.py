"""Whatever the headers, a table is read correctly, or the user is asked about the column that is wrong.

With `-s`, it prints the share of tables that are read correctly.
"""

import random

import pytest

from core.imports.plans import IMPORTERS
from core.spreadsheets.problems import TableError
from tests.imports.known_tables import KINDS, LANGUAGES, NONSENSE, UNKNOWN_LANGUAGE, stranger_table
from tests.support import plan_for

pytestmark = pytest.mark.django_db

TABLES = 40
# They change no figure: an order's number only tells two rows apart.
HARMLESS = {"number", "order_number", "crew"}


def wrong_fields(plan, truth):
    wanted = {field: header for header, field in truth.items() if field}
    fields = (wanted.keys() | plan.columns.keys()) - HARMLESS
    return {field for field in fields if plan.columns.get(field) != wanted.get(field)}


def is_correct(site, kind, language, seed):
    """Fails if the table is read wrongly in silence."""
    content, truth = stranger_table(random.Random(f"{kind} {language} {seed}"), kind, language)
    try:
        plan = plan_for(site, content, kind)
    except TableError as refusal:
        assert refusal.option == "map", content
        assert "No column was found" in refusal.message, (refusal.message, content)
        return False
    wrong = wrong_fields(plan, truth)
    asked = {finding.field for finding in plan.findings if finding.is_question}
    keys = {name for name, field in IMPORTERS[kind].fields.items() if field.is_key}
    assert wrong & keys <= asked, (plan.columns, truth, content[:500])
    return not wrong


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("kind", KINDS)
def test_headers_in_a_listed_language_are_read_correctly(site, kind, language):
    assert [seed for seed in range(8) if not is_correct(site, kind, language, seed)] == []


@pytest.mark.parametrize("language", [UNKNOWN_LANGUAGE, NONSENSE])
@pytest.mark.parametrize("kind", KINDS)
def test_headers_that_mean_nothing_are_read_correctly_or_asked_about(site, kind, language):
    correct = sum(is_correct(site, kind, language, seed) for seed in range(TABLES))
    print(f"\n{kind}, {language}: {correct} of {TABLES} correct")
    assert correct >= TABLES / 2
