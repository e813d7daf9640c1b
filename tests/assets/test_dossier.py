import io
import re
from decimal import Decimal
from urllib.parse import unquote

import pytest
import zxingcpp
from django.core.exceptions import ValidationError
from PIL import Image
from pypdf import PdfReader

from assets.documents import qr_code
from assets.models import Asset, Family
from assets.services.assets import create_asset, update_asset
from assets.services.copying import copy_branch
from assets.services.meters import create_meter, record_reading
from core.attachments.checking import CheckedFile, check_file
from core.attachments.services import attach, attachments_of
from core.audit.models import Entry
from core.catalogues.models import Company
from core.catalogues.services import save_entry
from tests.support import fail, pdf_words, photo, submit, words

pytestmark = pytest.mark.django_db


def family(site, name):
    return Family.objects.get(site=site, name=name)


def test_each_family_shows_its_own_characteristics_with_their_units(site, pump, cast, browse):
    client, url = browse(cast.supervisor), f"/assets/{pump.pk}/edit/"
    buoy, cylinder = family(site, "Buoy"), family(site, "Hydraulic cylinder")
    assert "Bore (mm)" in words(client.get(f"/sites/{site.pk}/assets/characteristics/?family={cylinder.pk}"))
    submit(
        client,
        url,
        family=buoy.pk,
        **{"characteristics.range": "5", "characteristics.light_character": "Oc R 4s"},
    )
    assert "Light character Oc R 4s Nominal range 5 NM" in words(client.get(f"/assets/{pump.pk}/dossier/"))
    submit(client, url, family=cylinder.pk, **{"characteristics.bore": "125.5"})
    shown = words(client.get(f"/assets/{pump.pk}/dossier/", headers={"Accept-Language": "fr"}))
    assert "Caractéristiques Alésage 125,5 mm Achat" in shown
    submit(client, url, family=buoy.pk)
    assert "5" in Asset.objects.get().characteristics.values(), "a slip of the family loses no value"


def test_a_family_of_ones_own_is_typed(site, pump, cast, api):
    client = api(cast.supervisor)
    own = client.post("/api/v1/families/", {"site": site.pk, "name": "Pumps"}).json()["id"]
    kinds = {"Flow": "number", "Seal": "choice", "Self priming": "yes_no", "Tested": "date"}
    for name, kind in kinds.items():
        client.post(
            "/api/v1/characteristics/", {"family": own, "name": name, "kind": kind, "choices": "gland\nface"}
        )
    good = {"flow": "12.5", "seal": "face", "self_priming": False, "tested": "2024-01-31"}
    url = f"/api/v1/assets/{pump.pk}/"
    assert client.patch(url, {"family": own, "characteristics": good}).json()["characteristics"] == good
    for code, value in [
        ("flow", "much"),
        ("flow", "NaN"),
        ("seal", "wax"),
        ("self_priming", "no"),
        ("tested", 3),
        ("x", 1),
    ]:
        assert list(client.patch(url, {"characteristics": {code: value}}).json()) == [
            f"characteristics.{code}"
        ]
    assert client.patch(url, {"characteristics": {"flow": None}}).json()["characteristics"] == good | {
        "flow": None
    }


def test_the_dossier_is_filled_on_the_page_and_an_untouched_form_changes_nothing(site, pump, cast, browse):
    client, url = browse(cast.supervisor), f"/assets/{pump.pk}/edit/"
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "fr"
    supplier = save_entry(None, Company(site=site), name="Pompes du Nord")
    submit(
        client,
        url,
        supplier=supplier.pk,
        price_new="12 500,5",
        downtime_cost="0",
        latitude="14.724",
        longitude="-17,504",
        serves_production="False",
    )
    pump.refresh_from_db()
    assert (pump.price_new, pump.downtime_cost, pump.latitude) == (Decimal("12500.5"), 0, Decimal("14.724"))
    assert (pump.supplier, pump.serves_production) == (supplier, False)
    assert submit(client, url).status_code == 302
    assert Entry.objects.filter(action="asset.changed").count() == 1


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"latitude": "91", "longitude": "0"}, "latitude"),
        ({"latitude": "14"}, "longitude"),
        ({"price_new": "-1"}, "price_new"),
        ({"availability_target": "0.998"}, "availability_target"),
        ({"made_on": "2020-01-01", "commissioned_on": "2019-01-01"}, "commissioned_on"),
        ({"time_base": "weekly"}, "weekly_hours"),
        ({"time_base": "meter"}, "time_meter"),
    ],
)
def test_page_and_api_refuse_an_impossible_dossier_alike(pump, cast, browse, api, values, field):
    assert list(
        submit(browse(cast.supervisor), f"/assets/{pump.pk}/edit/", **values).context["form"].errors
    ) == [field]
    assert list(api(cast.supervisor).patch(f"/api/v1/assets/{pump.pk}/", values).json()) == [field]


def test_another_sites_entry_is_refused_even_to_a_member_of_both(pump, other_site):
    with pytest.raises(ValidationError, match="another site"):
        update_asset(None, pump, family=family(other_site, "Buoy"))


def test_a_standard_entry_is_read_in_each_language_until_it_is_renamed(site, cast, browse):
    client, buoy = browse(cast.supervisor), family(site, "Buoy")
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "fr"
    url = f"/catalogues/families/{buoy.pk}/"
    assert "déjà dans la liste" in words(
        submit(client, f"/sites/{site.pk}/catalogues/families/new/", name="bouee")
    )
    submit(client, url)
    assert "Bouée" in words(client.get(f"/sites/{site.pk}/catalogues/families/?search=bouee"))
    assert family(site, "Buoy").is_standard
    submit(client, url, name="Marque flottante")
    assert str(Family.objects.get(pk=buoy.pk)) == "Marque flottante"


@pytest.fixture
def line(site, pump):
    line = create_asset(None, site, code="L1", name="Line 1", parent=pump, maker="Acme", serial_number="S1")
    for code in ("L1-A", "B"):
        motor = create_asset(
            None, site, code=code, name="Motor L1", parent=line, effect="redundant", redundancy_group="Motors"
        )
    hours = create_meter(None, motor, name="Hours", unit="h")
    record_reading(None, hours, value=Decimal(10))
    update_asset(None, motor, time_base="meter", time_meter=hours)
    attach(None, motor, [check_file(photo()), CheckedFile("manual.txt", "text/plain", b"Grease it")])
    fail(motor, "2024-01-01")
    return line


def test_four_identical_lines_from_one(line, cast, browse):
    submit(browse(cast.supervisor), f"/assets/{line.pk}/copy/", count=3)
    assert list(line.parent.children.values_list("code", "name", "maker", "serial_number", "state")) == [
        ("L1", "Line 1", "Acme", "S1", "degraded"),
        *((f"L{n}", f"Line {n}", "Acme", "", "good") for n in (2, 3, 4)),
    ]
    first, second = Asset.objects.get(code="L3").children.all()
    assert (first.code, second.code, first.redundancy_group.parent) == ("L3-A", "L3-B", first.parent)
    assert (first.redundancy_group, first.name) == (second.redundancy_group, "Motor L3")
    assert (second.time_meter.asset, second.time_meter.last_reading, second.failures.count()) == (
        second,
        None,
        0,
    )
    assert [file.name for file in attachments_of(second)] == ["manual.txt"]


def test_a_copy_whose_code_is_taken_makes_nothing(site, line):
    create_asset(None, site, code="l3-b", name="In the way")
    before = Asset.objects.count()
    with pytest.raises(ValidationError, match="l3-b is already taken"):
        copy_branch(None, line, "L2", "Line 2", None, count=2)
    assert Asset.objects.count() == before


def test_a_labels_code_scans_to_its_asset(pump, settings):

    settings.BASE_URL = "https://fanal.example.org"
    svg = unquote(qr_code(pump))
    size = int(re.search(r"width='(\d+)'", svg)[1])
    picture, x, y = Image.new("L", (size, size), 255), 0, 0.0
    for step, first, second in re.findall(
        r"([Mmh])(-?[\d.]+)(?: (-?[\d.]+))?", re.search(r" d='([^']+)'", svg)[1]
    ):
        if step == "h":
            picture.paste(0, (x, int(y), x + int(first), int(y) + 1))
        x, y = x + int(first), y + float(second or 0)
    scanned = zxingcpp.read_barcode(picture.resize((8 * size, 8 * size), Image.Resampling.NEAREST))
    assert scanned.text == f"https://fanal.example.org/assets/{pump.pk}/"


def test_the_technical_sheet_the_inventory_and_the_labels(site, line, cast, browse, pango):
    client, motor = browse(cast.requester), Asset.objects.get(code="B")
    update_asset(None, motor, name="<b>=1+1</b>")
    sheet = client.get(f"/assets/{motor.pk}/sheet.pdf").content
    assert all(text in pdf_words(sheet) for text in ("<b>=1+1</b>", "Hours 10 h", "manual.txt"))
    assert len(PdfReader(io.BytesIO(sheet)).pages[0].images) == 1
    assert "P1 Feed pump L1 Line 1 Acme S1" in pdf_words(
        client.get(f"/sites/{site.pk}/inventory.pdf").content
    )
    labels = pdf_words(client.get(f"/sites/{site.pk}/labels.pdf?asset={line.pk}").content)
    assert (labels.count("Scan to report"), "Feed pump" in labels) == (3, False)
