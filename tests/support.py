import html
import io
import re
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from pypdf import PdfReader

from analytics.report.as_json import file_study_json
from analytics.services import fresh_indicators
from analytics.stats.fitting import FitOptions
from analytics.storage import study_in
from analytics.study.files import study_file
from failures.importing.commit import commit_import
from failures.importing.plan import plan_import, read_for_site
from failures.reading.options import ReadOptions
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


def load(site, source, target=None, options=None, **choices):
    options = options or ReadOptions()
    file = read_for_site(site, *content_and_name(source), options)
    return commit_import(None, plan_import(site, file, options, target), **choices)


def paris(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Paris"))


def fail(asset, start, end=None, **values):
    times = {"failed_at": paris(start), "restored_at": end and paris(end)}
    return record_failure(None, asset, **{"description": "Leak", **times, **values})[0]


def stored_study(asset):
    return study_in(fresh_indicators(asset))


def plain(text):
    return " ".join(re.sub("[\u2068\u2069]", "", text).split())


def words(response):
    """What a person reads on the page."""
    return plain(html.unescape(re.sub(r"<[^>]*>", " ", response.content.decode())))


def pdf_words(content):
    return plain(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages))
