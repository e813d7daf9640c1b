from decimal import Decimal

import pytest

from assets.models import Family
from assets.services.assets import create_asset
from core.catalogues.services import save_entry
from inventory.abc_curve import abc_curve
from inventory.analysis import analyse
from inventory.families import parts_used_by
from inventory.models import Part, PartsListLine
from inventory.services.movements import reverse_movement
from inventory.services.parts import save_list_line, save_part
from tests.inventory.doing import move
from tests.support import words

pytestmark = pytest.mark.django_db


@pytest.fixture
def parts(site, store):
    return [
        save_part(
            None,
            Part(site=site),
            code=f"P{price}",
            name="Seal",
            price=Decimal(price),
            yearly_usage=Decimal(1),
        )
        for price in (60, 25, 11, 4)
    ]


@pytest.fixture
def family(site):
    return save_entry(None, Family(site=site), name="Presses")


@pytest.fixture
def press(site, family, parts):
    """Its motor lists the second part."""
    press = create_asset(None, site, code="PR", name="Press", family=family)
    motor = create_asset(None, site, code="MO", name="Motor", parent=press)
    save_list_line(None, PartsListLine(site=site), asset=motor, part=parts[1])
    return press


def test_the_curve_climbs_class_by_class(site, parts):
    curve = abc_curve(analyse(site).holdings)
    assert [(line.name, line.x, line.y) for line in curve.series] == [
        ("Class A", [0, 25, 50], [0, 60, 85]),
        ("Class B", [50, 75], [85, 96]),
        ("Class C", [75, 100], [96, 100]),
    ]


def test_there_is_no_curve_with_nothing_to_rank(site, part):
    assert abc_curve(analyse(site).holdings) is None


def test_a_family_uses_what_is_listed_or_issued(press, family, parts, store):
    move(parts[3], store, "receipt", 1)
    move(parts[3], store, "issue", 1, asset=press)
    assert set(parts_used_by(family)) == {parts[1], parts[3]}


def test_a_reversed_issue_is_no_use(press, family, parts, store):
    move(parts[3], store, "receipt", 1)
    reverse_movement(None, move(parts[3], store, "issue", 1, asset=press), "Slip")
    assert list(parts_used_by(family)) == [parts[1]]


def test_the_page_ranks_only_the_familys_parts(press, family, site, cast, browse):
    page = words(browse(cast.storekeeper).get(f"/sites/{site.pk}/stock/analysis/?family={family.pk}"))
    assert "ABC curve" in page
    assert "P25" in page
    assert "P60" not in page


def test_the_api_ranks_only_the_familys_parts(press, family, parts, site, cast, api):
    answer = api(cast.storekeeper).get(f"/api/v1/sites/{site.pk}/stock-analysis/?family={family.pk}")
    assert [(row["part"], row["cumulative"]) for row in answer.data["holdings"]] == [(parts[1].pk, 1)]


def test_the_api_refuses_another_sites_family(site, other_site, cast, api):
    family = save_entry(None, Family(site=other_site), name="Presses")
    answer = api(cast.storekeeper).get(f"/api/v1/sites/{site.pk}/stock-analysis/?family={family.pk}")
    assert answer.status_code == 400
