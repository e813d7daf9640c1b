"""An FMECA line must name something: on its page, and for any caller that asks."""

import pytest
from django.core.exceptions import ValidationError

from analytics.fmeca.services import correct_line, rate_line
from analytics.models import FmecaLine
from tests.support import fail, stored_study, submit, words

pytestmark = pytest.mark.django_db
REFUSAL = "Give a component, a mode or a cause"


def test_it_is_stored_by_default(site, pump):
    assert rate_line(None, site, asset=pump, severity=2).pk


def test_it_is_refused_when_unconfirmed(site, pump):
    with pytest.raises(ValidationError, match=REFUSAL):
        rate_line(None, site, asset=pump, cause=" ", is_confirmed=False)


def test_a_typed_cause_is_enough(site, pump):
    assert rate_line(None, site, asset=pump, cause="Rust", is_confirmed=False).pk


def test_an_unconfirmed_correction_cannot_empty_a_line(site, pump):
    line = rate_line(None, site, asset=pump, cause="Rust")
    with pytest.raises(ValidationError, match=REFUSAL):
        correct_line(None, line, cause="", is_confirmed=False)


def test_the_page_refuses_it(site, pump, cast, browse):
    page = submit(browse(cast.supervisor), f"/sites/{site.pk}/fmeca/line/?asset={pump.pk}", severity="2")
    assert REFUSAL in words(page)


def test_the_page_rates_the_failures_that_name_nothing(site, pump, cast, browse):
    fail(pump, "2022-01-01", "2022-01-02")
    stored_study(pump)
    submit(browse(cast.supervisor), f"/sites/{site.pk}/fmeca/line/?asset={pump.pk}&key=0,0,0", severity="2")
    assert FmecaLine.objects.get().severity == 2


def test_the_api_stores_it_by_default(site, pump, cast, api):
    body = {"site": site.pk, "asset": pump.pk}
    assert api(cast.supervisor).post("/api/v1/fmeca-lines/", body).status_code == 201


def test_the_api_refuses_it_when_asked(site, pump, cast, api):
    body = {"site": site.pk, "asset": pump.pk, "is_confirmed": False}
    answer = api(cast.supervisor).post("/api/v1/fmeca-lines/", body)
    assert (answer.status_code, list(answer.json())) == (400, ["component"])
