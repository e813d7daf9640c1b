"""Applying an entry, holding it when the records no longer allow it, and settling it."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext_lazy as _

from core.access.models import Site, User
from core.access.roles import Right
from core.access.scope import Actor, require, supervisors_of
from core.attachments import store
from core.attachments.models import Attachment
from core.attachments.services import attach
from core.audit.trail import Action, record
from core.notifications.models import Notice
from core.notifications.services import notify
from core.offline.entries import ENTRY_KINDS, EntryForm
from core.offline.models import HeldEntry
from core.offline.receipts import digest_of
from core.records import Conflict, assign, locked, refuse
from core.text import shorten, tidy

Status = HeldEntry.Status
HELD = Action("entry.held", _("Offline work held for a supervisor"))
SETTLED = Action("entry.settled", _("Offline work settled"))
TO_SETTLE = Notice(
    "entry.held", _("What %(person)s did offline on %(subject)s is yours to settle: %(reason)s")
)
SET_ASIDE = Notice("entry.dismissed", _("What you did offline on %(subject)s was set aside: %(reason)s"))


def open_entries(site: Site) -> QuerySet[HeldEntry]:
    return HeldEntry.objects.filter(site=site, status=Status.OPEN)


def apply_or_hold(author: User, site: Site, kind: str, form: EntryForm) -> HeldEntry | None:
    """Given a valid form. A fault that its author can correct is raised."""
    try:
        with transaction.atomic():
            form.apply(author, is_settled=False)
    except (Conflict, PermissionDenied) as error:
        return hold(author, site, kind, form, error)
    except ValidationError as error:
        if hasattr(error, "error_dict") and error.error_dict.keys() <= form.fields.keys():
            raise
        return hold(author, site, kind, form, error)
    return None


def _in_words(error: Exception) -> str:
    return " ".join(error.messages) if isinstance(error, ValidationError) else str(error)


def _time_of_entry(form: EntryForm) -> datetime:
    now = timezone.now()
    try:
        saved_at: datetime = forms.DateTimeField().clean(form.data.get("saved_at"))
    except ValidationError:
        return now
    return min(saved_at, now) if saved_at.year > 1900 else now


@transaction.atomic
def hold(author: User, site: Site, kind: str, form: EntryForm, obstacle: Exception) -> HeldEntry:
    """Its photos go to its record at once."""
    subject = form.subject
    posted = {name: value.replace("\x00", "") for name, value in form.data.items() if "\x00" not in name}
    photos = {
        name: [attachment.pk for attachment in attach(author, subject, form.cleaned_data[name])]
        for name in form.files
        if isinstance(form.cleaned_data.get(name), list)
    }
    values: dict[str, Any] = {
        "kind": kind,
        "subject": shorten(str(subject), 300),
        "url": subject.get_absolute_url(),
        "posted": posted,
        "language": translation.get_language(),
        "photos": photos,
        "details": form.details(),
        "obstacle": _in_words(obstacle),
        "made_at": _time_of_entry(form),
    }
    digest = digest_of({"kind": kind, "posted": posted, "photos": photos})
    entry, is_new = HeldEntry.objects.get_or_create(site=site, author=author, digest=digest, defaults=values)
    if is_new:
        record(author, HELD, entry, {"reason": (None, entry.obstacle)})
        _tell_supervisors(entry)
    return entry


def _tell_supervisors(entry: HeldEntry) -> None:
    """Once for all that one person did on one record."""
    first = open_entries(entry.site).filter(author=entry.author, url=entry.url).earliest("pk")
    notify(
        supervisors_of(entry.site_id),
        TO_SETTLE,
        entry.site,
        reverse("held-entries", args=[entry.site_id]),
        occasion=first.pk,
        person=entry.author,
        subject=entry.subject,
        reason=entry.obstacle,
    )


def _open(actor: Actor, entry: HeldEntry) -> HeldEntry:
    require(actor, Right.PLAN_WORK, entry.site_id)
    entry = locked(entry)
    if entry.status != Status.OPEN:
        raise Conflict(_("This entry is already settled."))
    return entry


def _settle(actor: Actor, entry: HeldEntry, status: str, reason: str = "") -> HeldEntry:
    changes = assign(entry, {"status": status, "reason": reason})
    entry.decided_by = actor
    entry.decided_at = timezone.now()
    entry.save()
    record(actor, SETTLED, entry, changes)
    return entry


def _form_of(entry: HeldEntry) -> EntryForm:
    files: MultiValueDict[str, Any] = MultiValueDict()
    for name, ids in entry.photos.items():
        for attachment in Attachment.objects.filter(site=entry.site, pk__in=ids, removed_at=None):
            path = store.path_of(attachment.digest)
            if path.exists():
                files.appendlist(name, SimpleUploadedFile(attachment.name, path.read_bytes()))
    form = ENTRY_KINDS[entry.kind](entry.posted, files, site=entry.site)
    with translation.override(entry.language):
        form.full_clean()
    return form


@transaction.atomic
def apply_entry(actor: Actor, entry: HeldEntry) -> HeldEntry:
    """In its author's name and with its own times, even over what a colleague has written since."""
    entry = _open(actor, entry)
    with timezone.override(entry.site.zone):
        form = _form_of(entry)
        try:
            if form.errors:
                raise ValidationError(form.errors.as_data())
            form.apply(entry.author, is_settled=True)
        except (ValidationError, PermissionDenied) as error:
            raise Conflict(
                _("It still cannot be applied: %(reason)s") % {"reason": _in_words(error)}
            ) from None
    return _settle(actor, entry, Status.APPLIED)


@transaction.atomic
def dismiss_entry(actor: Actor, entry: HeldEntry, reason: str) -> HeldEntry:
    """It stays on file, and its author is told why."""
    entry = _open(actor, entry)
    reason = shorten(tidy(reason), 300)
    if not reason:
        raise refuse("reason", _("Give the reason."))
    notify(
        [entry.author],
        SET_ASIDE,
        entry.site,
        entry.url,
        but=actor,
        occasion=entry.pk,
        subject=entry.subject,
        reason=reason,
    )
    return _settle(actor, entry, Status.DISMISSED, reason)
