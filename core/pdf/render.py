"""From a template to a PDF. WeasyPrint loads Pango when imported, so it is imported late."""

import contextlib
import io
import threading
from types import ModuleType
from typing import Any
from unicodedata import bidirectional
from xml.etree.ElementTree import Element

from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from PIL import ImageFile

STRONG = ("L", "R", "AL")
# Pango's font map is not safe to share between threads.
_rendering = threading.Lock()


class PdfUnavailable(Exception):
    pass


def load_weasyprint() -> ModuleType:
    try:
        # It prints its own advice on standard output, which may be carrying JSON.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise PdfUnavailable(
            _(
                "PDFs need the Pango library, which is not installed. On Debian or Ubuntu: "
                "apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core. "
                "On macOS: brew install pango. On Windows: see docs/installing.md. Then start Fanal again."
            )
        ) from error
    # Importing it makes Pillow accept pictures that are cut short, and so would uploads.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    return weasyprint


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    weasyprint = load_weasyprint()
    page = render_to_string(template, {**context, "on_paper": True})
    # The default fetcher would embed any local file or address that a page names.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    document = weasyprint.HTML(string=page, url_fetcher=fetcher)
    _settle_directions(document.etree_element)
    with _rendering:
        return bytes(document.write_pdf())


def _settle_directions(root: Element) -> None:
    """WeasyPrint ignores <bdi> and dir="auto", and would set the codes in an Arabic sentence in the wrong order."""
    for element in root.iter():
        if element.tag == "bdi" or element.get("dir") == "auto":
            strong = (
                kind
                for text in element.itertext()
                for letter in text
                if (kind := bidirectional(letter)) in STRONG
            )
            if next(strong, "L") != "L":
                apart = (
                    "display: inline-block; max-width: 100%; vertical-align: top;"
                    if element.tag == "bdi"
                    else ""
                )
                element.set("style", f"direction: rtl; {apart}")
