import html
import io
import re
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import tinyhtml5
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import ExifTags, Image
from pypdf import PdfReader

from analytics.indicators.recompute import fresh_indicators
from analytics.indicators.storage import study_in
from analytics.report.as_json import file_study_json
from analytics.stats.fitting import FitOptions
from analytics.study.files import study_file
from core.imports.committing import plan_file, store_now
from core.imports.plans import Choices
from core.spreadsheets.options import ReadOptions
from failures.reading.reader import read_history
from failures.services.failures import record_failure

ROOT = Path(__file__).parent.parent
FIELD = ROOT / "cmms/demo/data"
FILES = ROOT / "tests/files"
TRANSFORMER = FIELD / "transformer-history.csv"


def content_and_name(source):
    if isinstance(source, Path):
        return source.read_bytes(), source.name
    return source.encode() if isinstance(source, str) else source, "log.csv"


def read(source, **options):
    return read_history(*content_and_name(source), ReadOptions(**options))


def study(source, fit=None, **options):
    return file_study_json(study_file(read(source, **options), fit or FitOptions()))


def only_asset(source, **options):
    (asset,) = study(source, **options)["assets"]
    return asset


def findings(result):
    return [(finding["code"], finding["row"]) for finding in result["findings"]]


def plan_for(site, source, kind="failures", options=None, actor=None, **choices):
    return plan_file(
        actor, site, kind, *content_and_name(source), Choices(reading=options or ReadOptions(), **choices)
    )


def load(site, source, target=None, options=None, kind="failures", **choices):
    return store_now(plan_for(site, source, kind, options, target=target and target.pk, **choices))


def rejections(plan):
    return {
        finding.row: plain(finding.message) for finding in plan.findings if finding.code == "row_rejected"
    }


def as_upload(source):
    content, name = content_and_name(source)
    return SimpleUploadedFile(name, content)


def paris(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Paris"))


def fail(asset, start, end=None, **values):
    times = {"failed_at": paris(start), "restored_at": end and paris(end)}
    return record_failure(None, asset, **{"description": "Leak", **times, **values})[0]


def photo(name="photo.jpg", size=(80, 40)):
    """As a phone held upright stores it: on its side, with a tag. Upright, its top half is red."""
    picture, content, tags = Image.new("RGB", size, "blue"), io.BytesIO(), Image.Exif()
    picture.paste("red", (0, 0, size[0] // 2, size[1]))
    tags[ExifTags.Base.Orientation] = 6
    picture.save(content, "JPEG", exif=tags)
    return SimpleUploadedFile(name, content.getvalue())


def is_upright(content):
    picture = Image.open(io.BytesIO(content))
    return picture.height > picture.width and picture.getpixel((picture.width // 2, 2))[0] > 200


def fields_of(page, form="form[@method='post']"):
    """What a browser would send back for a page's form, untouched."""
    data = {}
    for control in (
        tinyhtml5.parse(page.content.decode(), namespace_html_elements=False).find(f".//main//{form}").iter()
    ):
        name, kind = control.get("name"), control.get("type")
        if control.tag == "select":
            chosen = [option for option in control.iter("option") if option.get("selected") is not None]
            values = [option.get("value") for option in chosen]
            data.setdefault(name, []).extend(values or [""] * (control.get("multiple") is None))
        elif control.tag == "textarea":
            data[name] = control.text or ""
        elif kind in ("radio", "checkbox"):
            if control.get("checked") is not None:
                data.setdefault(name, []).append(control.get("value", "on"))
        elif control.tag == "input" and name and kind != "file":
            data[name] = control.get("value", "")
    return data


def filler(client, url):
    """Opens a page's form now, and gives a function that sends it with some fields changed."""
    shown = fields_of(client.get(url))
    return lambda **changes: client.post(url, shown | changes)


def submit(client, url, **changes):
    return filler(client, url)(**changes)


def stored_study(asset):
    return study_in(fresh_indicators(asset))


def plain(text):
    return " ".join(re.sub("[\u2068\u2069]", "", text).split())


def words(response):
    """What a person reads on the page."""
    return plain(html.unescape(re.sub(r"<[^>]*>", " ", response.content.decode())))


def pdf_words(content):
    return plain(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages))
