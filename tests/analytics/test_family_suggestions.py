import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse
from django.utils import timezone

from analytics.recommendations.families import confirm_family, suggested_families
from assets.models import Asset, Family
from assets.services.assets import create_asset
from core.audit.reading import entries_about
from tests.support import submit, words

pytestmark = pytest.mark.django_db


def add(site, *names, **values):
    first = Asset.objects.count()
    return [
        create_asset(None, site, code=f"A{n}", name=name, **values) for n, name in enumerate(names, first)
    ]


def groups(site):
    return {each.name: len(each.assets) for each in suggested_families(site)}


def buoy_family(site):
    return Family.objects.get(site=site, name="Buoy")


@pytest.mark.parametrize(
    ("names", "family"),
    [
        (["Pump 1", "Pump #2", "pump No. 3"], "Pump"),
        (["Pompe n°1", "POMPE N° 2", "Pompe nº3", "Pompe 4"], "Pompe"),
        (["P-101", "P-102", "P103A"], "P"),
        (["Convoyeur A", "Convoyeur B"], "Convoyeur"),
        (["Pompe à vide 1", "Pompe à vide 2"], "Pompe à vide"),
        (["Extracteur L1", "Extracteur L2"], "Extracteur"),
        (["Four I", "Four II"], "Four"),
        (["Grue nord", "Grue sud"], "Grue"),
        (["Pump 1 motor", "Pump 2 motor"], "Pump motor"),
        (["Moteur 15 kW n°1", "Moteur 15 kW n°2"], "Moteur 15 kW"),
    ],
)
def test_numbered_names_make_a_family(site, names, family):
    add(site, *names)
    assert groups(site) == {family: len(names)}


@pytest.mark.parametrize(
    "names",
    [
        ["P-101", "V-101"],
        ["Pompe 1", "Pompe à vide 2", "Moteur pompe 1"],
        ["Transformateur 60 kV", "Transformateur 30 kV"],
        ["Batterie 12V", "Batterie 24V"],
        ["Vanne DN 50", "Vanne DN 200"],
        ["Filter type A", "Filter type B"],
        ["Ligne 1", "Ligne 2"],
        ["Machine 1", "Machine 2"],
        ["101", "102"],
    ],
)
def test_unlike_names_make_none(site, names):
    add(site, *names)
    assert groups(site) == {}


def test_one_maker_and_model_make_a_family(site):
    add(site, "Feed pump", maker="Grundfos", model="CR 10")
    add(site, "Cooling pump", maker="GRUNDFOS", model="CR-10")
    assert groups(site) == {"Grundfos CR 10": 2}


def test_an_unknown_maker_and_model_make_none(site):
    add(site, "Crane", "Boiler", maker="N/A", model="Unknown")
    assert groups(site) == {}


def test_different_models_split_a_name(site):
    add(site, "Pump 1", "Pump 2", maker="KSB", model="Eta")
    add(site, "Pump 3", "Pump 4", maker="Sulzer", model="APP")
    add(site, "Pump 5")
    assert groups(site) == {"Pump KSB Eta": 2, "Pump Sulzer APP": 2}


def test_an_empty_plate_joins_namesakes_that_agree(site):
    add(site, "Pump 1", maker="KSB", model="Eta")
    add(site, "Pump 2")
    assert groups(site) == {"Pump": 2}


def test_parts_of_unlike_machines_stay_apart(site):
    for machine in add(site, "Pump 1", "Pump 2", "Fan 1", "Fan 2"):
        add(site, "Motor", parent=machine)
    assert groups(site) == {"Pump": 2, "Fan": 2, "Motor (Pump)": 2, "Motor (Fan)": 2}


def test_a_retired_asset_is_left_out(site):
    first, _second = add(site, "Pump 1", "Pump 2")
    Asset.objects.filter(pk=first.pk).update(retired_at=timezone.now())
    assert groups(site) == {}


def test_a_family_is_found_by_its_french_name(site):
    add(site, "Bouée 12", "Bouée 13")
    assert [each.family for each in suggested_families(site)] == [buoy_family(site)]


def test_a_family_is_found_by_its_members(site):
    add(site, "Mark 1", family=buoy_family(site))
    newcomer = add(site, "Mark 2")
    assert [(each.family, each.assets) for each in suggested_families(site)] == [
        (buoy_family(site), newcomer)
    ]


def test_the_queries_do_not_grow_with_the_assets(site, django_assert_max_num_queries):
    add(site, *(f"Pump {n}" for n in range(30)))
    with django_assert_max_num_queries(3):
        assert groups(site) == {"Pump": 30}


def test_the_page_takes_the_edited_name_for_the_ticked_assets(site, cast, browse):
    first, second, _third = add(site, "Pump 1", "Pump 2", "Pump 3")
    url = reverse("family-suggestions", args=[site.pk])
    submit(browse(cast.supervisor), url, name="Feed pumps", assets=[first.pk, second.pk])
    assert list(Asset.objects.filter(family__name="Feed pumps")) == [first, second]


def test_a_refusal_keeps_the_typed_name(site, cast, browse):
    add(site, "Pump 1", "Pump 2")
    page = submit(
        browse(cast.supervisor), reverse("family-suggestions", args=[site.pk]), name="Mine", assets=[]
    )
    assert "Tick at least one asset." in words(page)
    assert 'value="Mine"' in page.content.decode()


def test_confirming_is_audited(site, cast):
    (asset,) = add(site, "Pump 1")
    confirm_family(cast.supervisor, site, name="Pumps", assets=[asset.pk])
    assert entries_about(asset).get(action="asset.changed").changes == {"family": [None, "Pumps"]}


def test_a_member_of_another_family_stops_everything(site):
    assets = add(site, "Pump 1") + add(site, "Pump 2", family=buoy_family(site))
    with pytest.raises(ValidationError, match="already in another family"):
        confirm_family(None, site, name="Pumps", assets=[asset.pk for asset in assets])
    assert not Family.objects.filter(name="Pumps").exists()


def test_another_sites_asset_is_refused(site, other_site):
    (theirs,) = add(other_site, "Pump 1")
    with pytest.raises(ValidationError, match="not in service in this site"):
        confirm_family(None, site, name="Pumps", assets=[theirs.pk])


def test_a_technician_cannot_confirm(site, pump, cast):
    with pytest.raises(PermissionDenied):
        confirm_family(cast.technician, site, name="Pumps", assets=[pump.pk])


def test_the_api_confirms_its_own_suggestion(site, cast, api):
    add(site, "Bouée 12", "Bouée 13")
    client = api(cast.supervisor)
    url = reverse("api-family-suggestions", args=[site.pk])
    (suggestion,) = client.get(url).json()["results"]
    client.post(url, suggestion)
    assert Asset.objects.filter(family=buoy_family(site)).count() == 2
