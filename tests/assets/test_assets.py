import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from assets.models import Asset
from assets.services.assets import create_asset, update_asset
from assets.services.retiring import reinstate_asset, retire_asset
from assets.tree import ancestors_of
from core.audit.models import Entry
from tests.support import paris, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def bearing(site, pump):
    motor = create_asset(None, site, code="M", name="Motor", parent=pump)
    return create_asset(None, site, code="B", name="Bearing", parent=motor)


def test_add_and_edit_on_the_page(site, pump, cast, browse):
    client = browse(cast.supervisor)
    form = {"code": "E1", "name": "Échangeur", "parent_text": "feed", "effect": "needed"}
    client.post(f"/sites/{site.pk}/assets/new/", form)
    asset = Asset.objects.get(code="E1", parent=pump)
    client.post(f"/assets/{asset.pk}/edit/", form | {"name": "Cooler"})
    assert Entry.objects.get(action="asset.changed").changes == {"name": ["Échangeur", "Cooler"]}


def test_a_code_is_unique_in_its_site_whatever_its_case(site, other_site, pump):
    assert create_asset(None, other_site, code="P1", name="Elsewhere").pk
    with pytest.raises(ValidationError, match="has this code"):
        create_asset(None, site, code="p1", name="Twin")


def test_a_move_cannot_make_a_cycle_or_cross_sites(pump, bearing, other_site):
    assert [asset.code for asset in ancestors_of(bearing)] == ["P1", "M"]
    for parent in (pump, bearing):
        with pytest.raises(ValidationError, match="part of itself"):
            update_asset(None, pump, parent=parent)
    with pytest.raises(ValidationError, match="another site"):
        update_asset(None, pump, parent=create_asset(None, other_site, code="X", name="X"))


def test_a_move_changes_the_history_of_both_parents(site, bearing):
    old, new = bearing.parent, create_asset(None, site, code="N", name="New")
    before = dict(Asset.objects.values_list("pk", "history_version"))
    update_asset(None, bearing, parent=new)
    assert all(Asset.objects.get(pk=asset.pk).history_version > before[asset.pk] for asset in (old, new))


def test_siblings_share_a_redundant_group_by_its_name(site, pump):
    first, second = (
        create_asset(
            None, site, code=name, name=name, parent=pump, effect="redundant", redundancy_group=group
        )
        for name, group in (("G1", "Générateurs"), ("G2", "generateurs"))
    )
    assert first.redundancy_group == second.redundancy_group
    with pytest.raises(ValidationError, match="Name the group"):
        create_asset(None, site, code="G3", name="G3", parent=pump, effect="redundant")


def test_retiring_takes_the_branch_and_undoing_it_spares_earlier_retirements(pump, bearing):
    retire_asset(None, bearing, paris("2024-01-01"))
    retire_asset(None, pump)
    assert not Asset.objects.filter(retired_at=None).exists()
    reinstate_asset(None, pump)
    assert list(Asset.objects.exclude(retired_at=None)) == [bearing]


def test_the_tree_loads_one_level_at_a_time(site, pump, bearing, cast, browse):
    client = browse(cast.requester)
    assert "Motor" not in words(client.get(f"/sites/{site.pk}/assets/"))
    assert words(client.get(f"/assets/{pump.pk}/children/")) == "Motor M"


def test_the_picker_ignores_accents_and_other_sites(site, other_site, cast, browse):
    create_asset(None, site, code="E1", name="Échangeur")
    theirs = create_asset(None, other_site, code="E2", name="Échangeur secret")
    client = browse(cast.supervisor)
    assert words(client.get(f"/sites/{site.pk}/assets/suggestions/?q=echang")) == "E1 · Échangeur"
    page = client.post(
        f"/sites/{site.pk}/assets/new/", {"code": "X", "name": "X", "parent": theirs.pk, "effect": "none"}
    )
    assert "Nothing in this site matches" in words(page)


def test_a_service_checks_the_right_itself(site, cast):
    with pytest.raises(PermissionDenied):
        create_asset(cast.technician, site, code="X", name="X")


def test_the_api_needs_only_site_code_and_name(site, cast, api):
    client = api(cast.supervisor)
    created = client.post("/api/v1/assets/", {"site": site.pk, "code": "E1", "name": "Échangeur"})
    assert created.status_code == 201
    assert client.post("/api/v1/assets/", {"site": site.pk, "code": "e1", "name": "x"}).json().keys() == {
        "code"
    }
    client.post("/api/v1/assets/", {"site": site.pk, "code": "E2", "name": "Echangeur 2"})
    first = client.get("/api/v1/assets/?search=echangeur&page_size=1").json()
    assert first["results"] == [created.json()]
    assert client.get(first["next"]).json()["results"][0]["code"] == "E2"
