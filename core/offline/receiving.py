"""Where a phone sends the entries that have no page of their own, and each photo once its text has arrived."""

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, open_record, open_site
from core.attachments.fields import AttachmentsForm
from core.attachments.models import HOLDERS
from core.attachments.services import attach
from core.offline.entries import ENTRY_KINDS
from core.offline.holding import apply_or_hold
from core.offline.outbox import filed, held, queueable, refusal_of
from core.ui.forms import refusals_on


@require_POST
@queueable
def entry(request: Request, site_id: int, kind: str) -> HttpResponse:
    form_class = ENTRY_KINDS[kind]
    site = open_site(request, site_id, form_class.right, remember=False)
    form = form_class(request.POST, request.FILES, site=site)
    if form.is_valid():
        with refusals_on(form):
            if apply_or_hold(request.user, site, kind, form):
                return held(form.subject)
            return filed(request, form.subject, _("Saved."))
    return refusal_of(form)


@require_POST
@queueable
def photo(request: Request, kind: str, pk: int) -> HttpResponse:
    if kind not in HOLDERS:
        raise Http404
    records = HOLDERS[kind].records(request.user)
    holder = open_record(request, records, pk, HOLDERS[kind].add_right, remember=False)
    form = AttachmentsForm(request.POST, request.FILES)
    if form.is_valid():
        attach(request.user, holder, form.cleaned_data["uploads"])
        return filed(request, holder, _("Saved."))
    form.add_error(None, _("The text has arrived. Only this photo was refused."))
    return refusal_of(form)
