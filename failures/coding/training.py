"""Training each site's classifiers in the background, and storing what they suggest."""

import logging
import time
from collections.abc import Iterator
from datetime import timedelta

from django.db import transaction
from django.db.models import Count, Max, Q, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from core.access.models import Site
from core.bulk import upsert
from core.database.outages import is_outage
from core.jobs.backlogs import JobBacklog
from core.jobs.retries import SET_ASIDE_FOR
from core.jobs.running import beat
from core.records import chunks
from core.text import name_key
from failures.classifying.classifier import MOST_EXAMPLES
from failures.classifying.learning import Example, Lesson, learn, text_for
from failures.coding.fields import CODED_FIELDS, CodedField
from failures.coding.progress import Progress
from failures.models import Coding, CodingAnswer, Failure, Suggestion

logger = logging.getLogger(__name__)

# Raise it when a stored classifier would differ: each is then trained again.
FORMAT = 1
QUESTIONS = 25
CLAIM_LIFETIME = timedelta(minutes=15)
# Unless someone is answering questions, a classifier rests this many times as long as it took to train.
REST = 20
# A page trains on up to this many failures while its reader waits.
TRAINED_AT_ONCE = 1000
ROWS_A_WRITE = 5000


def codings() -> QuerySet[Coding]:
    return Coding.objects.defer("classifier")


def coding_of(site: Site, field: CodedField) -> Coding:
    return codings().get_or_create(site=site, field=field.name)[0]


def _stamp(coding: Coding) -> str:
    failures = Failure.objects.standing().filter(site=coding.site_id)
    answers = CodingAnswer.objects.filter(site=coding.site_id, field=coding.field)
    counts = failures.aggregate(Count("pk"), Sum("pk"), Sum("version")) | answers.aggregate(
        answers=Count("pk"), latest=Max("pk")
    )
    return " ".join(map(str, [FORMAT, coding.is_on, *counts.values()]))


def _examples(site: Site, field: CodedField, failures: QuerySet[Failure]) -> Iterator[Example]:
    """All the spellings of a typed cause are one value, which is the catalogue's entry if there is one."""
    by_spelling = field.entry_values(site) if field.has_words else {}
    columns = ["pk", "description", "cause", "action", field.column, Progress(site, field).measure]
    for pk, description, cause, action, entry_id, weight in failures.values_list(*columns).iterator(2000):
        value = field.value_of(entry_id, cause if field.has_words else "")
        if value.startswith("="):
            value = by_spelling.setdefault(name_key(cause), value)
        text = text_for(field.name, description=description, cause=cause, action=action)
        yield Example(pk, text, value, float(weight or 0))


def _lesson(coding: Coding) -> Lesson:
    site = coding.site
    field = CODED_FIELDS[coding.field]
    coded = Failure.objects.standing().filter(~field.is_missing, field.has_text, site=site)
    examples = list(_examples(site, field, coded[:MOST_EXAMPLES]))[::-1]
    names = field.names_of(site, dict.fromkeys(each.value for each in examples))
    if not coding.is_on:
        return learn(examples, questions=0, names=names)
    skips = CodingAnswer.failures.through.objects.filter(
        codinganswer__site=site, codinganswer__field=field.name, codinganswer__value=""
    )
    skipped_ids = set(skips.values_list("failure", flat=True))
    uncoded = list(_examples(site, field, field.uncoded(site)))
    skipped = {each.text for each in uncoded if each.id in skipped_ids}
    return learn(examples + uncoded, questions=QUESTIONS, skipped=skipped, names=names)


def _changed_suggestions(coding: Coding, lesson: Lesson) -> dict[int, tuple[str, float | None]]:
    field = CODED_FIELDS[coding.field]
    stored = Suggestion.objects.filter(site=coding.site_id).exclude(**{field.confidence: None})
    former = {
        pk: (field.value_of(*columns), confidence)
        for pk, confidence, *columns in stored.values_list("pk", field.confidence, *field.columns).iterator(
            5000
        )
    }
    wanted = {pk: (guess.value, guess.confidence) for pk, guess in lesson.guesses.items()}
    changed: dict[int, tuple[str, float | None]] = dict.fromkeys(former.keys() - wanted.keys(), ("", None))
    return changed | {pk: guess for pk, guess in wanted.items() if former.get(pk) != guess}


def _store_suggestions(coding: Coding, lesson: Lesson) -> None:
    """A few thousand at a time, so that no other writer waits for long."""
    field = CODED_FIELDS[coding.field]
    changed = _changed_suggestions(coding, lesson)
    for ids in chunks(sorted(changed), ROWS_A_WRITE):
        with transaction.atomic():
            if not codings().select_for_update().get(pk=coding.pk).is_on:
                return
            # An import may have been undone, or two components merged, since the records were read.
            assets = dict(Failure.objects.filter(pk__in=ids).order_by().values_list("pk", "asset"))
            values = {"", *field.names_of(coding.site, {changed[pk][0] for pk in ids})}
            rows = [
                {"failure": pk, "site": coding.site_id, **field.stored(value), field.confidence: confidence}
                for pk in assets
                for value, confidence in [changed[pk]]
                if value in values
            ]
            upsert(Suggestion, rows, replace_if="1 = 1")
            history_changed(set(assets.values()))


def train(coding: Coding) -> None:
    """The stamp is read before the records, so a write in between leaves it marked as out of date."""
    Coding.objects.filter(pk=coding.pk).update(is_called_for=False)
    coding = codings().select_related("site").get(pk=coding.pk)
    stamp = _stamp(coding)
    if stamp == coding.stamp:
        return
    lesson = _lesson(coding)
    _store_suggestions(coding, lesson)
    questions = [
        {
            "failure": pk,
            "values": guess.values if guess else [],
            "confidence": guess.confidence if guess else 0,
        }
        for pk in lesson.questions
        for guess in [lesson.guesses.get(pk)]
    ]
    Coding.objects.filter(pk=coding.pk).update(
        stamp=stamp,
        trained_at=timezone.now(),
        last_error="",
        classifier=lesson.classifier.as_bytes() if lesson.classifier else b"",
        questions=questions,
    )


def is_current(coding: Coding) -> bool:
    return coding.stamp == _stamp(coding)


def train_if_small(coding: Coding) -> bool:
    """A page does not wait for the background where a moment's work will do. Gives whether it was done."""
    if Failure.objects.filter(site=coding.site_id).order_by()[TRAINED_AT_ONCE:].exists():
        return False
    train(coding)
    return True


def _train_claimed(coding: Coding) -> bool:
    """Gives whether it worked. One site's trouble holds up no other."""
    began = time.monotonic()
    this = Coding.objects.filter(pk=coding.pk)
    try:
        train(coding)
    except Exception as error:
        if is_outage(error):
            raise
        logger.exception("The coding %s failed", coding.pk)
        this.update(last_error=repr(error), claimed_until=timezone.now() + SET_ASIDE_FOR)
        return False
    rest = timedelta(seconds=REST * (time.monotonic() - began))
    this.update(claimed_until=None, rests_until=timezone.now() + rest)
    return True


def _due() -> QuerySet[Coding]:
    now = timezone.now()
    is_free = Q(claimed_until=None) | Q(claimed_until__lte=now)
    is_rested = Q(rests_until=None) | Q(rests_until__lte=now) | Q(is_called_for=True)
    return codings().filter(is_free, is_rested, site__is_closed=False)


def _claim(coding: Coding) -> bool:
    return bool(_due().filter(pk=coding.pk).update(claimed_until=timezone.now() + CLAIM_LIFETIME))


def _add_missing() -> None:
    new = [Coding(site=site, field=name) for site in Site.objects.all() for name in CODED_FIELDS]
    if len(new) != Coding.objects.count():
        Coding.objects.bulk_create(new, ignore_conflicts=True)


def train_stale() -> int:
    """The background job. Those that people are answering come first. Gives how many failed."""
    _add_missing()
    failed = 0
    for coding in _due().order_by("-is_called_for", "pk"):
        if (coding.is_called_for or not is_current(coding)) and _claim(coding):
            failed += not _train_claimed(coding)
        beat("coding")
    return failed


def train_all() -> int:
    """Here and now, whatever is resting. Gives how many failed."""
    Coding.objects.update(rests_until=None)
    return train_stale()


BACKLOG = JobBacklog(
    _("Suggestions from free text"),
    failed=lambda: codings().exclude(last_error="").select_related("site"),
    retry=lambda failed: failed.update(claimed_until=None, last_error=""),
)
