from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, open_record
from core.attachments import services, store
from core.attachments.fields import AttachmentsForm
from core.attachments.models import HOLDERS, Attachment
from core.ui.forms import bound, form_page


def file_response(attachment: Attachment, *, thumbnail: bool = False) -> FileResponse:
    """Only a picture is shown in place, and nothing in the answer may run."""
    try:
        file = store.path_of(attachment.digest, thumbnail=thumbnail).open("rb")
    except FileNotFoundError:
        raise Http404(_("This file is not in the data folder.")) from None
    return FileResponse(
        file,
        as_attachment=not attachment.is_photo,
        filename=attachment.name,
        content_type="image/jpeg" if thumbnail else attachment.media_type,
        headers={
            "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
            "Cache-Control": "private, max-age=86400",
        },
    )


def download(request: Request, pk: int, thumbnail: bool = False) -> FileResponse:
    return file_response(services.find_attachment(request.user, pk)[0], thumbnail=thumbnail)


def manage(request: Request, kind: str, pk: int) -> HttpResponse:
    if kind not in HOLDERS:
        raise Http404
    holder = open_record(request, HOLDERS[kind].records(request.user), pk, HOLDERS[kind].add_right)
    form = AttachmentsForm(bound(request), request.FILES if request.method == "POST" else None)
    if form.is_valid():
        services.attach(request.user, holder, form.cleaned_data["uploads"])
        return redirect(holder)
    return form_page(
        request,
        form,
        _("Photos and documents"),
        template="attachments/manage.html",
        lead=holder,
        submit=_("Add"),
        back=holder.get_absolute_url(),
        removable=[
            file for file in services.attachments_of(holder) if services.may_remove(request.user, file)
        ],
    )


@require_POST
def remove(request: Request, pk: int) -> HttpResponse:
    attachment, holder = services.find_attachment(request.user, pk)
    services.remove(request.user, attachment, holder)
    return redirect("attachments", attachment.record_type, holder.pk)
