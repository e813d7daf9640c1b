from datetime import date

import pytest
from django.utils import translation

from core import formats
from core.access.forms import SiteForm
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
