"""Renaming a component, or merging it into another of the same site."""

from django.db import IntegrityError, transaction
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from assets.history import site_history_changed
from assets.models import ComponentType
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.catalogues.services import save_entry
from core.records import Conflict, chunks, locked, refuse
from core.text import name_key
from failures.coding.fields import COMPONENT
from failures.coding.services import ask_for_training
from failures.coding.training import coding_of
from failures.models import CodingAnswer, Failure
from failures.registries import WHEN_CHANGED

MERGED = Action("catalogue.merged", _("Two components merged"))


def namesake_of(component: ComponentType, name: str) -> ComponentType | None:
    others = ComponentType.objects.filter(site=component.site_id).exclude(pk=component.pk)
    return others.filter(key=name_key(name)).first()


def _refresh_failures(component: ComponentType, ids: list[int]) -> None:
    """Their search text holds the component's name."""
    for some in chunks(ids):
        failures = list(
            Failure.objects.filter(pk__in=some).prefetch_related("component", "cause_type", "mode")
        )
        for failure in failures:
            failure.derive(component.site.zone)
        Failure.objects.bulk_update(failures, ["search"], batch_size=200)
        Failure.objects.filter(pk__in=some).update(version=F("version") + 1)


def _failure_ids(component: ComponentType) -> list[int]:
    return list(Failure.objects.filter(component=component).values_list("pk", flat=True))


@transaction.atomic
def rename_component(actor: Actor, component: ComponentType, name: str) -> ComponentType:
    component = save_entry(actor, component, name=name)
    _refresh_failures(component, _failure_ids(component))
    return component


def _repoint(source: ComponentType, target: ComponentType) -> None:
    for relation in ComponentType._meta.get_fields(include_hidden=True):
        if not (relation.auto_created and relation.one_to_many):
            continue
        model = relation.related_model
        name = relation.field.name  # type: ignore[union-attr]
        try:
            with transaction.atomic():
                model._base_manager.filter(**{name: source}).update(**{name: target})  # type: ignore[union-attr]
        except IntegrityError:
            message = _(
                "Both have the same record of this kind: %(kind)s. Change or remove one of the two first."
            )
            raise Conflict(message % {"kind": model._meta.verbose_name}) from None  # type: ignore[union-attr]


@transaction.atomic
def merge_components(actor: Actor, source: ComponentType, target: ComponentType) -> ComponentType:
    """Whatever named the source now names the target: failures, plans, parts and serialised components."""
    require(actor, Right.EDIT_ASSETS, source.site_id)
    if source.site_id != target.site_id or source.pk == target.pk:
        raise refuse("into", _("Choose another component of this site."))
    site = locked(source.site)
    if ComponentType.objects.filter(pk__in=[source.pk, target.pk]).count() < 2:
        raise Conflict(_("One of these components has already been merged."))
    ids = _failure_ids(source)
    _repoint(source, target)
    answers = CodingAnswer.objects.filter(
        site=site, field=COMPONENT.name, value=COMPONENT.value_of(source.pk)
    )
    answers.update(value=COMPONENT.value_of(target.pk))
    record(actor, MERGED, target, {"name": (source.name, target.name), "failures": (None, len(ids))})
    ComponentType.objects.filter(pk=source.pk).delete()
    _refresh_failures(target, ids)
    site_history_changed(site)
    assets = tuple(
        Failure.objects.filter(component=target).order_by().values_list("asset", flat=True).distinct()
    )
    for react in WHEN_CHANGED:
        react(assets)
    ask_for_training(coding_of(site, COMPONENT))
    return target
