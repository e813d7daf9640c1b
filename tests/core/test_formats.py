from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from core import formats
from core.access.forms import SiteForm
from core.text import code_and_name, free_code
from tests.support import plain


@pytest.mark.parametrize(
    ("hours", "shown"), [(0, "0 h"), (0.00524, "< 1 min"), (0.05, "3 min"), (0.5, "0.5 h"), (None, "unknown")]
)
def test_a_few_minutes_are_not_given_in_hours(hours, shown):
    assert plain(formats.hours(hours)) == shown


def test_french_writes_the_first_of_the_month_and_the_cities_its_own_way():
    with translation.override("fr"):
        assert [plain(formats.day(date(2024, 3, day))) for day in (1, 11)] == [
            "1er mars 2024",
            "11 mars 2024",
        ]
        assert dict(SiteForm().fields["time_zone"].choices)["Africa/Algiers"] == "Alger – Africa/Algiers"
    assert plain(formats.day(date(2024, 3, 1))) == "1 Mar 2024"


@pytest.mark.parametrize(
    ("count", "unit", "shown"),
    [(1, "pièce", "1 pièce"), (2, "pièce", "2 pièces"), (-3, "Jeu", "-3 Jeux"), (2, "kg", "2 kg")],
)
def test_spelt_out_units_agree(count, unit, shown):
    assert plain(formats.exact(Decimal(count), unit)) == shown


def test_a_code_that_was_made_from_the_name_is_not_repeated():
    name = "Pompe à eau P-101"
    assert code_and_name(free_code(name, "EQ"), name) == name
    assert code_and_name("P-101", name) == f"P-101 · {name}"
