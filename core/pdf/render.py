"""From a template to a PDF. WeasyPrint loads Pango when imported, so it is imported late."""

import contextlib
import io
import threading
from types import ModuleType
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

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
                "On macOS: brew install pango. Then start Fanal again."
            )
        ) from error
    return weasyprint


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    weasyprint = load_weasyprint()
    page = render_to_string(template, {**context, "on_paper": True})
    # The default fetcher would embed any local file or address that a page names.
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _rendering:
        return bytes(weasyprint.HTML(string=page, url_fetcher=fetcher).write_pdf())
