import base64
from typing import Any

from django import template

from core.access.scope import may
from core.attachments import store
from core.attachments.checking import reduced
from core.attachments.models import HOLDERS, Attachment
from core.attachments.services import attachments_of

register = template.Library()

PRINTED_PIXELS = 900


@register.inclusion_tag("attachments/files.html", takes_context=True)
def files_of(context: template.Context, holder: Any, *also: Any) -> dict[str, Any]:
    """`also` are records, or lists of them, whose files belong with this one's."""
    related = [record for item in also if item for record in (item if isinstance(item, list) else [item])]
    files = list(
        {file.digest: file for record in (*related, holder) for file in attachments_of(record)}.values()
    )
    kind = holder._meta.label_lower
    user = context.get("user")
    return {
        "photos": [file for file in files if file.is_photo],
        "documents": [file for file in files if not file.is_photo],
        "kind": kind,
        "holder": holder,
        "on_paper": context.get("on_paper"),
        "may_add": user and may(user, HOLDERS[kind].add_right, holder.site_id),
    }


@register.filter
def embedded(photo: Attachment) -> str:
    """Empty if the file is missing: the rest of the document is still worth printing."""
    path = store.path_of(photo.digest)
    if not path.exists():
        return ""
    return "data:image/jpeg;base64," + base64.b64encode(reduced(path.read_bytes(), PRINTED_PIXELS)).decode()
