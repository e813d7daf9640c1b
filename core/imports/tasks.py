import logging
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.http import Http404
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from core.database.outages import is_outage
from core.imports.committing import carry_out, plan_file
from core.imports.confirming import go_on_after
from core.imports.models import Import, Upload
from core.imports.uploads import choices_of
from core.jobs.backlogs import JobBacklog
from core.jobs.running import beat
from core.notifications.models import Notice
from core.notifications.services import notify
from core.spreadsheets.problems import TableError

logger = logging.getLogger(__name__)

STORED = Notice("import.stored", _("Your file is imported: %(name)s."))
FAILED = Notice("import.failed", _("Your file could not be imported: %(name)s."))
UPLOAD_LIFETIME = timedelta(days=1)
MOST_ATTEMPTS = 3
READ_PERCENT = 35
STAGED_PERCENT = 90


def run_imports() -> None:
    old = Upload.objects.filter(created_at__lt=timezone.now() - UPLOAD_LIFETIME)
    old.exclude(imports__state=Import.State.RUNNING).only("pk").delete()
    while source := _claim():
        with translation.override(source.language or settings.LANGUAGE_CODE):
            error = _run(source)
        if error and not Import.objects.filter(pk=source.pk, state=Import.State.RUNNING).update(
            state=Import.State.FAILED, error=error
        ):
            continue
        people = filter(None, [source.user])
        notice = FAILED if error else STORED
        notify(people, notice, source.site, source.get_absolute_url(), by_mail=False, name=source.file_name)


@transaction.atomic
def _claim() -> Import | None:
    now = timezone.now()
    free = Import.objects.filter(
        Q(claimed_until=None) | Q(claimed_until__lte=now), state=Import.State.RUNNING
    )
    for source in free.select_for_update(skip_locked=True).order_by("pk"):
        if _state_before(source) != Import.State.RUNNING:
            Import.objects.filter(pk=source.pk).update(
                claimed_until=now + timedelta(seconds=settings.CLAIM_SECONDS), attempts=F("attempts") + 1
            )
            return source
    return None


def _state_before(source: Import) -> str:
    """That of the sheet of its workbook that must be stored first, if there is one."""
    after = choices_of(source.choices).after
    if after is None:
        return Import.State.DONE
    earlier = Import.objects.filter(pk=after)
    return earlier.values_list("state", flat=True).first() or Import.State.DONE


def _run(source: Import) -> str:
    """Gives why it failed, if it did."""
    # Past that number, it is probably what has been killing its workers.
    if source.upload is None or source.attempts >= MOST_ATTEMPTS:
        return str(_("It was interrupted. Load the file again, in several parts if it is very large."))
    if _state_before(source) != Import.State.DONE:
        return str(_("An earlier sheet of the workbook was not stored, and this one may need its records."))

    def progress(percent: int) -> None:
        if percent > source.percent:
            source.percent = percent
            claim = timezone.now() + timedelta(seconds=settings.CLAIM_SECONDS)
            Import.objects.filter(pk=source.pk, state=Import.State.RUNNING).update(
                percent=percent, claimed_until=claim
            )
            beat("imports")

    try:
        progress(5)
        content = bytes(source.upload.content)
        choices = choices_of(source.choices)
        plan = plan_file(source.user, source.site, source.kind, content, source.file_name, choices)
        carry_out(
            plan,
            source,
            lambda share: progress(READ_PERCENT + 5 * int(share * (STAGED_PERCENT - READ_PERCENT) / 5)),
        )
        go_on_after(source)
    except (TableError, PermissionDenied, Http404) as error:
        return str(error)
    except ValidationError as error:
        return " ".join(error.messages)
    except Exception as error:
        if is_outage(error):
            raise  # the claim will run out, and it will be tried again
        logger.exception("The import %s failed", source.pk)
        return str(_("Something went wrong, and the server's log says what."))
    return ""


BACKLOG = JobBacklog(
    _("Imports"),
    waiting=lambda: Import.objects.filter(state=Import.State.RUNNING).count(),
    # Once its file is gone there is nothing to try again.
    failed=lambda: Import.objects.filter(state=Import.State.FAILED, upload__isnull=False),
    retry=lambda failed: failed.update(
        state=Import.State.RUNNING, claimed_until=None, attempts=0, percent=0, error=""
    ),
    reason=lambda source: source.error,
)
