from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from core.access import scope
from core.access.models import User
from core.access.roles import Right
from core.access.scope import Actor
from core.attachments import store
from core.attachments.checking import CheckedFile
from core.attachments.models import HOLDERS, Attachment
from core.audit.trail import Action, record
from core.records import chunks

ADDED = Action("attachment.added", _("File added"))
REMOVED = Action("attachment.removed", _("File removed"))
FILE = gettext_noop("File")


def attachments_of(*holders: Any) -> QuerySet[Attachment]:
    """Of records of one kind."""
    kind = holders[0]._meta.label_lower
    ids = [holder.pk for holder in holders]
    return Attachment.objects.filter(record_type=kind, record_id__in=ids, removed_at=None)


def find_attachment(user: User, pk: int) -> tuple[Attachment, Any]:
    """With the record that holds it, through which the scope rule is applied."""
    attachment = scope.find(user, Attachment.objects.filter(removed_at=None), pk, Right.VIEW_ASSETS)
    kind = HOLDERS[attachment.record_type]
    return attachment, scope.find(user, kind.records(user), attachment.record_id, kind.read_right)


@transaction.atomic
def attach(actor: Actor, holder: Any, files: Iterable[CheckedFile]) -> list[Attachment]:
    kind = holder._meta.label_lower
    attached = []
    scope.require(actor, HOLDERS[kind].add_right, holder.site_id)
    for file in files:
        values = {
            "name": file.name,
            "media_type": file.media_type,
            "size": len(file.content),
            "added_by": actor,
        }
        Attachment.lock_removed(store.digest_of(file))
        attachment, is_new = Attachment.objects.get_or_create(
            site_id=holder.site_id,
            record_type=kind,
            record_id=holder.pk,
            digest=store.keep(file),
            defaults=values,
        )
        if is_new or attachment.removed_at:
            Attachment.objects.filter(pk=attachment.pk).update(removed_at=None, **values)
            record(actor, ADDED, holder, {FILE: (None, file.name)})
        attached.append(attachment)
    return attached


def may_remove(actor: Actor, attachment: Attachment) -> bool:
    kind = HOLDERS[attachment.record_type]
    is_own = actor is not None and attachment.added_by_id == actor.pk
    return scope.may(actor, kind.add_right if is_own else kind.remove_right, attachment.site_id)


@transaction.atomic
def remove(actor: Actor, attachment: Attachment, holder: Any) -> None:
    if not may_remove(actor, attachment):
        raise scope.refusal()
    Attachment.objects.filter(pk=attachment.pk).update(removed_at=timezone.now())
    record(actor, REMOVED, holder, {FILE: (attachment.name, None)})


def copy_documents(kind: str, copies: Mapping[int, int]) -> None:
    """From each record to its copy. Photos show one machine, and stay with it."""
    for ids in chunks(list(copies)):
        found = Attachment.objects.filter(record_type=kind, record_id__in=ids, removed_at=None)
        documents = [attachment for attachment in found if not attachment.is_photo]
        for document in documents:
            document.pk = None
            document.record_id = copies[document.record_id]
        Attachment.objects.bulk_create(documents)
