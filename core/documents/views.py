from django.http import HttpResponse
from django.shortcuts import redirect, render

from core.access import scope
from core.access.models import User
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.documents.kinds import KINDS
from core.documents.models import Document
from core.jobs.running import is_running
from core.pdf.responses import pdf_response


def download_or_wait(made: bytes | Document, name: str, suffix: str = "pdf") -> HttpResponse:
    return redirect(made) if isinstance(made, Document) else pdf_response(made, name, suffix)


def find_document(user: User, pk: int) -> Document:
    document = scope.find(user, Document.objects.filter(user=user).defer("content"), pk, Right.VIEW_ASSETS)
    scope.require(user, KINDS[document.kind].right, document.site_id)
    return document


def progress(request: Request, pk: int) -> HttpResponse:
    document = find_document(request.user, pk)
    open_site(request, document.site_id, Right.VIEW_ASSETS)
    template = "documents/progress.html" if request.htmx else "documents/document.html"
    return render(request, template, {"document": document, "stalled": not is_running("documents")})


def download(request: Request, pk: int) -> HttpResponse:
    document = find_document(request.user, pk)
    return download_or_wait(
        bytes(document.content) if document.content else document, document.name, document.suffix
    )
