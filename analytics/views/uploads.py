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
from core.imports.plans import IMPORTERS
from core.imports.questions import column_questions
from core.imports.uploads import choices_of, open_upload
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response
from core.spreadsheets.problems import TableError
from failures.importing.details import split_options
from failures.reading.reader import open_table, read_table


def upload_study(request: Request, pk: UUID, as_pdf: bool = False) -> HttpResponse:
    upload = open_upload(request, pk)
    importer = IMPORTERS["failures"]
    choices = choices_of(upload.choices)
    options, _details = split_options(choices.reading)
    try:
        table = open_table(bytes(upload.content), options)
        known = importer.known(upload.site)
        file = read_table(table, upload.name, options, known=known, settled=choices.settled)
    except TableError:
        return redirect(upload)
    context = {"report": FileReport(study_file(file, FitOptions())), "upload": upload}
    if not as_pdf:
        questions = column_questions(file.findings, table, importer.fields)
        return render(request, "analytics/upload_study.html", context | {"column_questions": questions})
    content = render_pdf(
        "analytics/pdf/file_study.html", context | {"site": upload.site, "issued": upload.site.now().date()}
    )
    return pdf_response(content, f"{_('Reliability study')} {PurePath(upload.name).stem}")
