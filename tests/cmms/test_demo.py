from datetime import UTC, datetime

import pytest
import time_machine
from django.utils import timezone, translation

from analytics.models import Indicators
from cmms.demo.loading import RealDataPresent, load_demo
from core.access.models import Site, User
from failures.models import Failure
from tests.cmms.round_trip import copy_through_its_workbook, figures_of
from tests.support import words
from workorders.models.orders import Status, WorkOrder

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("now", "language", "codes"),
    [
        (datetime(2027, 1, 1, 0, 0, 30, tzinfo=UTC), "fr", ["DKR"]),
        (datetime(2028, 2, 29, 23, 30, tzinfo=UTC), "en", ["HBK", "ACE"]),
    ],
)
def test_on_any_day_the_demo_tells_its_story_and_its_workbooks_import_again(
    now, language, codes, browse, settings
):
    settings.DEMO = True
    with time_machine.travel(now):
        check_its_story(browse)
        for site in Site.objects.filter(code__in=codes):
            with translation.override(language), timezone.override(site.zone):
                copy, before, after = copy_through_its_workbook(site)
            assert (list(before - after)[:3], list(after - before)[:3]) == ([], [])
            assert figures_of(copy) == pytest.approx(figures_of(site), rel=1e-3)


def check_its_story(browse):
    load_demo()
    count = Failure.objects.count()
    load_demo()
    studies = {row.asset.name: row for row in Indicators.objects.select_related("asset")}
    roller = studies["Table à rouleaux GII L2"]
    assert "Simulated records" in words(
        browse(User.objects.get(username="technician")).get(f"/assets/{roller.pk}/study/")
    )
    transformer = studies["Transformateur HT/MT"]
    assert (transformer.beta, transformer.mtbf) == pytest.approx((2.55195, 1712.57), rel=1e-5)
    assert (roller.verdict, roller.failures, transformer.is_simulated) == ("early_failures", 35, False)
    assert studies["Vérin du tourniquet"].interval is None
    assert [studies[name].asset.state for name in ("Feu principal", "Phare des Mamelles")] == [
        "down",
        "degraded",
    ]
    assert set(WorkOrder.objects.values_list("status", flat=True)) == set(Status.values)
    assert Failure.objects.count() == count
    assert Failure.objects.filter(is_simulated=False).count() == 14
    assert not any(user.has_usable_password() for user in User.objects.all())


def test_the_demo_refuses_a_database_with_real_data(site):
    with pytest.raises(RealDataPresent):
        load_demo()
