"""Starting and stopping the coding of a field, answering for a text, and taking an answer back."""

from collections.abc import Iterable, Iterator, Sequence

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.services.items import component_type
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.trail import Action, record
from core.catalogues.services import save_entry
from core.imports.models import Import
from core.jobs.dispatch import nudge
from core.records import Conflict, chunks, locked, refuse
from core.text import fold, name_key, tidy
from failures.classifying.learning import text_for
from failures.coding.fields import CAUSE, CODED_FIELDS, COMPONENT, CodedField
from failures.coding.training import coding_of, codings
from failures.models import Coding, CodingAnswer, Failure, Mode, Suggestion
from failures.registries import WHEN_CHANGED
from failures.services.failures import check_analysis

STARTED = Action("coding.started", _("Suggestions from free text turned on"))
STOPPED = Action("coding.stopped", _("Suggestions from free text turned off"))
ANSWERED = Action("coding.answered", _("Text coded"))
RENAMED = Action("coding.renamed", _("Typed cause renamed"))
UNDONE = Action("coding.undone", _("Coding of a text undone"))

LONGEST_NAME = 200
# A classifier is trained again after so many answers. Each would teach it little, and cost a training.
ANSWERS_A_TRAINING = 5


def ask_for_training(coding: Coding) -> None:
    Coding.objects.filter(pk=coding.pk).update(is_called_for=True)
    nudge("coding")


def _held(site: Site, field: CodedField) -> Coding:
    """One person's answer at a time."""
    return codings().select_for_update().get(pk=coding_of(site, field).pk)


@transaction.atomic
def set_coding(actor: Actor, site: Site, field: CodedField, *, is_on: bool) -> Coding:
    """Turning it off removes the suggestions, and keeps what people answered."""
    require(actor, Right.CURATE_HISTORY, site.pk)
    coding = _held(site, field)
    if coding.is_on != is_on:
        coding.is_on = is_on
        coding.questions = []
        coding.stamp = ""
        coding.save(update_fields=["is_on", "questions", "stamp"])
        _drop_suggestions(field, Suggestion.objects.filter(site=site))
        record(actor, STARTED if is_on else STOPPED, coding)
        ask_for_training(coding)
    return coding


def _drop_suggestions(field: CodedField, suggestions: QuerySet[Suggestion]) -> None:
    suggestions = suggestions.exclude(**{field.confidence: None})
    assets = set(suggestions.values_list("failure__asset", flat=True).distinct())
    suggestions.update(**field.stored(""), **{field.confidence: None})
    if assets:
        history_changed(assets)


def text_of(field: CodedField, failure: Failure) -> str:
    return text_for(field.name, description=failure.description, cause=failure.cause, action=failure.action)


def with_same_text(site: Site, field: CodedField, failures: Sequence[Failure]) -> list[int]:
    """The ids of the uncoded failures that have one of their texts."""
    texts = {text_of(field, failure) for failure in failures} - {""}
    candidates = field.uncoded(site).order_by("pk")
    if len(failures) == 1:
        # Only to read fewer rows: the texts are compared in full below.
        candidates = candidates.filter(search__contains=fold(failures[0].description)[:60])
    return [
        pk
        for pk, description, cause, action in candidates.values_list("pk", "description", "cause", "action")
        if text_for(field.name, description=description, cause=cause, action=action) in texts
    ]


def _value_named(actor: Actor, site: Site, field: CodedField, name: str) -> str:
    if len(name) > LONGEST_NAME:
        raise refuse("value", _("A name has at most %(most)s characters."), most=LONGEST_NAME)
    if field is COMPONENT:
        component = component_type(site, name)
        return field.value_of(component.pk if component else None)
    if known := field.entry_values(site).get(name_key(name)):
        return known
    if field is CAUSE:
        return field.value_of(None, name)
    if not may(actor, Right.MANAGE_SITE, site.pk):
        raise refuse(
            "value", _("“%(name)s” is not in the list, and only an administrator adds modes."), name=name
        )
    return field.value_of(save_entry(actor, Mode(site=site), name=name).pk)


def _write(site: Site, field: CodedField, ids: Sequence[int], *, old: str, new: str) -> list[int]:
    """Gives those that were changed: the ones that still had the old value."""
    stored = field.stored(new)
    entry = field.entries(site).filter(pk=stored[field.column]).first()
    changed = []
    assets = set()
    for some in chunks(ids):
        failures = Failure.objects.standing().filter(field.has_value(old), pk__in=some).order_by("pk")
        held = list(
            failures.select_for_update(no_key=True).prefetch_related("component", "cause_type", "mode")
        )
        for failure in held:
            for column, value in (stored | {field.column: entry}).items():
                setattr(failure, column, value)
            if failure.analysed_at and field is CAUSE:
                check_analysis(failure)
            failure.derive(site.zone)
            failure.version += 1
        Failure.objects.bulk_update(held, [*field.columns, "search", "version"], batch_size=200)
        changed += [failure.pk for failure in held]
        assets |= {failure.asset_id for failure in held}
    history_changed(assets)
    for react in WHEN_CHANGED:
        react(tuple(assets))
    return changed


def shown_text(field: CodedField, failure: Failure) -> str:
    parts = (failure.description, "" if field is CAUSE else failure.cause, failure.action)
    return " · ".join(filter(None, parts))


@transaction.atomic
def answer(
    actor: Actor, site: Site, field: CodedField, failures: Sequence[Failure], name: str
) -> CodingAnswer:
    """For these failures, and every uncoded one with the same text. An empty name skips them."""
    require(actor, Right.CURATE_HISTORY, site.pk)
    if any(failure.site_id != site.pk for failure in failures):
        raise refuse("failures", _("This belongs to another site."))
    coding = _held(site, field)
    uncoded = list(field.uncoded(site).filter(pk__in=[failure.pk for failure in failures]).order_by("pk"))
    ids = with_same_text(site, field, uncoded) if uncoded else []
    if not ids:
        raise Conflict(_("This failure is already coded, or has no text."))
    name = tidy(name)
    entries_before = field.entries(site).count()
    value = _value_named(actor, site, field, name) if name_key(name) else ""
    if value:
        ids = _write(site, field, ids, old="", new=value)
    given = CodingAnswer.objects.create(
        site=site,
        field=field.name,
        text=shown_text(field, uncoded[0]),
        value=value,
        added_entry=field.entries(site).count() > entries_before,
        author=actor,
    )
    given.failures.set(ids)
    _drop_suggestions(field, Suggestion.objects.filter(failure__in=ids))
    record(actor, ANSWERED, given, {field.name: (None, name), "failures": (None, len(ids))})
    since = Q(created_at__gt=coding.trained_at) if coding.trained_at else Q()
    if CodingAnswer.objects.filter(since, site=site, field=field.name).count() % ANSWERS_A_TRAINING == 0:
        ask_for_training(coding)
    return given


@transaction.atomic
def answer_each(
    actor: Actor, site: Site, field: CodedField, answers: Iterable[tuple[Failure, str]]
) -> list[CodingAnswer]:
    """All or none. A failure that someone has coded meanwhile keeps their value."""
    require(actor, Right.CURATE_HISTORY, site.pk)
    coding = _held(site, field)
    by_name: dict[str, list[Failure]] = {}
    for failure, name in answers:
        by_name.setdefault(tidy(name), []).append(failure)
    given = [
        answer(actor, site, field, failures, name)
        for name, failures in by_name.items()
        if field.uncoded(site).filter(pk__in=[failure.pk for failure in failures]).exists()
    ]
    ask_for_training(coding)
    return given


@transaction.atomic
def undo_answer(actor: Actor, given: CodingAnswer) -> None:
    """A failure that has been corrected since keeps its correction. The text is asked about again."""
    require(actor, Right.CURATE_HISTORY, given.site_id)
    field = CODED_FIELDS[given.field]
    coding = _held(given.site, field)
    if not CodingAnswer.objects.filter(pk=given.pk).exists():
        raise Conflict(_("This answer has already been undone."))
    given = locked(given)
    ids = list(given.failures.order_by("pk").values_list("pk", flat=True))
    name = field.names_of(given.site, [given.value]).get(given.value)
    if given.value:
        ids = _write(given.site, field, ids, old=given.value, new="")
    record(actor, UNDONE, given, {field.name: (name, None), "failures": (len(ids), None)})
    given.delete()
    if given.added_entry:
        _remove_if_unused(given.site, field, given.value)
    ask_for_training(coding)


def _remove_if_unused(site: Site, field: CodedField, value: str) -> None:
    entry = field.entries(site).filter(pk=field.stored(value)[field.column]).first()
    if entry is None or CodingAnswer.objects.filter(site=site, field=field.name, value=value).exists():
        return
    for relation in entry._meta.get_fields(include_hidden=True):
        is_a_use = relation.auto_created and relation.one_to_many and relation.related_model is not Suggestion
        if is_a_use and relation.related_model._base_manager.filter(**{relation.field.name: entry}).exists():
            return
    _drop_suggestions(field, Suggestion.objects.filter(field.has_value(value)))
    entry.delete()


@transaction.atomic
def rename_cause(actor: Actor, site: Site, old: str, new: str) -> None:
    """For every failure whose typed cause is the old name. If the new one is in use, the two become one."""
    require(actor, Right.CURATE_HISTORY, site.pk)
    coding = _held(site, CAUSE)
    if not name_key(new):
        raise refuse("value", _("It cannot be left empty."))
    typed = Failure.objects.standing().filter(site=site, cause_type=None).exclude(cause="").order_by()
    spellings = [
        cause
        for cause in typed.values_list("cause", flat=True).distinct()
        if name_key(cause) == name_key(old)
    ]
    if not spellings:
        raise Conflict(_("No failure has this cause in words."))
    value = _value_named(actor, site, CAUSE, tidy(new))
    renamed = 0
    for spelling in spellings:
        former = CAUSE.value_of(None, spelling)
        ids = list(typed.filter(cause=spelling).values_list("pk", flat=True))
        renamed += len(_write(site, CAUSE, ids, old=former, new=value))
        CodingAnswer.objects.filter(site=site, field=CAUSE.name, value=former).update(value=value)
        _drop_suggestions(CAUSE, Suggestion.objects.filter(CAUSE.has_value(former), site=site))
    record(actor, RENAMED, coding, {"cause": (old, new), "failures": (None, renamed)})
    ask_for_training(coding)


def answers_lost_by_undoing(source: Import) -> Iterator[str]:
    answers = CodingAnswer.objects.filter(failures__source=source).exclude(value="")
    if count := answers.distinct().count():
        yield str(_("The coding of its texts goes with it. Answers given: %(count)s.")) % {"count": count}
