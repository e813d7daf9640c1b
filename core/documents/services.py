from django.db import transaction
from django.utils import translation

from core.access.models import Site, User
from core.access.scope import require
from core.documents.kinds import DocumentKind, Options
from core.documents.models import Document
from core.documents.parts import make
from core.jobs.dispatch import nudge
from core.pdf.render import load_weasyprint
from core.records import locked


def make_or_queue(
    user: User, site: Site, kind: DocumentKind, options: Options, name: str, rows: int
) -> bytes | Document:
    """The PDF if it is short, or else the order for it. Asking twice while it is made orders one."""
    require(user, kind.right, site.pk)
    if rows <= kind.rows_a_part:
        return make(site, kind, options)
    if kind.build:
        load_weasyprint()
    with transaction.atomic():
        locked(user)
        language = translation.get_language()
        waiting = Document.objects.filter(
            user=user, site=site, kind=kind.code, language=language, ended_at=None
        )
        nudge("documents")
        return next(
            (document for document in waiting if document.options == options), None
        ) or Document.objects.create(
            user=user, site=site, kind=kind.code, options=options, language=language, name=name[:300]
        )
