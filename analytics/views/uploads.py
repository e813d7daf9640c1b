"""A file studied on the spot: nothing of it is stored as failures."""

from pathlib import PurePath
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from analytics.report.whole_file import FileReport
from analytics.stats.fitting import FitOptions
from analytics.study.files import study_file
from core.access.pages import Request
from core.imports.uploads import choices_of, open_upload
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response
from core.tables.problems import TableError
from failures.importing.details import split_options
from failures.reading.reader import read_history


def upload_study(request: Request, pk: UUID, as_pdf: bool = False) -> HttpResponse:
    upload = open_upload(request, pk)
    try:
        options, _details = split_options(choices_of(upload.choices).reading)
        file = read_history(bytes(upload.content), upload.name, options)
    except TableError:
        return redirect(upload)
    context = {"report": FileReport(study_file(file, FitOptions())), "upload": upload}
    if not as_pdf:
        return render(request, "analytics/upload_study.html", context)
    content = render_pdf(
        "analytics/pdf/file_study.html", context | {"site": upload.site, "issued": upload.site.now().date()}
    )
    return pdf_response(content, f"{_('Reliability study')} {PurePath(upload.name).stem}")
