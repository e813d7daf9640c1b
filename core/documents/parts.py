"""WeasyPrint's memory grows with a table's length, so a long document is drawn in parts and then joined."""

import gc
import io

from core.access.models import Site
from core.documents.kinds import DocumentKind, Options, Printout, Progress
from core.pdf.render import render_pdf


def make(site: Site, kind: DocumentKind, options: Options, progress: Progress = lambda _share: None) -> bytes:
    if kind.write:
        return kind.write(site, options, progress)
    assert kind.build
    return _draw(site, kind, kind.build(site, options), progress)


def _draw(site: Site, kind: DocumentKind, printout: Printout, progress: Progress) -> bytes:
    size = kind.rows_a_part
    total = len(printout.rows)
    parts = []
    for start in range(0, max(total, 1), size):
        place = {"is_first_part": start == 0, "is_last_part": start + size >= total, "in_parts": total > size}
        context = {
            "site": site,
            "landscape": kind.landscape,
            "issued": site.now().date(),
            "rows": printout.rows[start : start + size],
        }
        parts.append(render_pdf(printout.template, context | place | printout.context))
        progress((start + size) / (total + size))
        if total > size:
            gc.collect()  # a part's boxes refer to one another
    return parts[0] if len(parts) == 1 else _joined(parts, kind)


def _joined(parts: list[bytes], kind: DocumentKind) -> bytes:
    from pypdf import PdfReader, PdfWriter

    whole = PdfWriter(clone_from=io.BytesIO(parts[0]))
    output = io.BytesIO()
    for part in parts[1:]:
        whole.append(io.BytesIO(part), import_outline=False)
    if kind.numbered:
        context = {"pages": range(len(whole.pages)), "landscape": kind.landscape}
        numbers = PdfReader(io.BytesIO(render_pdf("pdf/numbers.html", context)))
        for page, number in zip(whole.pages, numbers.pages, strict=True):
            page.merge_page(number)
            page.compress_content_streams()
    whole.write(output)
    return output.getvalue()
