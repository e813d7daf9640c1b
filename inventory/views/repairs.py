from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.audit.reading import story_of
from core.ui.facts import Fact, facts_of, money_fact
from core.ui.forms import bound, done, edit_page, form_page, refusals_as_messages, refusals_on
from core.ui.lists import list_page
from inventory.forms.repairs import CorrectionForm, RemovalForm, StepForm
from inventory.models import SpareRepair, Store
from inventory.repair_lists import REPAIR_EXPORT, RepairFilters, RepairTable
from inventory.services import repairs
from inventory.views.common import asked_part_and_store, first_a_store


def _open(request: Request, pk: int, right: Right = Right.KEEP_STOCK) -> SpareRepair:
    return open_record(request, SpareRepair.objects.all(), pk, right)


def repair_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    records = SpareRepair.objects.filter(site=site).select_related(
        "site", "stock__part", "stock__store", "item", "asset", "repairer"
    )
    return list_page(
        request,
        "inventory/repairs/list.html",
        RepairFilters,
        records,
        RepairTable,
        REPAIR_EXPORT,
        _("Repairable spares"),
    )


def detail(request: Request, pk: int) -> HttpResponse:
    repair = _open(request, pk, Right.VIEW_STOCK)
    steps = ["removed_at", "fault", "sent_at", "repairer", "due_on", "returned_at", "scrapped_at", "outcome"]
    stock = repair.stock
    facts = [Fact(_("Part"), str(stock.part), stock.get_absolute_url()), Fact(_("Store"), str(stock.store))]
    if repair.item:
        facts.append(Fact(_("Serial number"), repair.serial_number, repair.item.get_absolute_url()))
    else:
        facts.append(Fact(_("Quantity"), stock.units(repair.quantity)))
    facts += [*facts_of(repair, ["asset", *steps]), money_fact(repair, "cost")]
    context = {"repair": repair, "facts": [fact for fact in facts if fact.value], "story": story_of(repair)}
    return render(request, "inventory/repairs/repair.html", context)


def remove(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.TAKE_PARTS)
    if not Store.open_in(site).exists():
        return first_a_store(request)
    initial = asked_part_and_store(request)
    part = initial["part"]
    initial["serial_number"] = request.GET.get("serial_number", "")
    form = RemovalForm(bound(request), instance=SpareRepair(site=site), part=part, initial=initial)

    def save(**values: Any) -> SpareRepair:
        values.setdefault("part", part)
        repair, _is_new = repairs.remove_spare(request.user, **values)
        return repair

    back = part.get_absolute_url() if part else reverse("spare-repairs", args=[site.pk])
    return edit_page(request, form, _("Remove a spare for repair"), save, back, lead=part)


def _step_page(
    request: Request, pk: int, title: str, step: Callable[..., SpareRepair], names: list[str]
) -> HttpResponse:
    repair = _open(request, pk)
    form = StepForm(bound(request), instance=repair, names=names)
    if form.is_valid():
        with refusals_on(form):
            return done(request, step(request.user, repair, **form.cleaned_data))
    return form_page(request, form, title, back=repair.get_absolute_url(), lead=repair)


def send(request: Request, pk: int) -> HttpResponse:
    return _step_page(
        request, pk, _("Send for repair"), repairs.send_spare, ["repairer", "due_on", "sent_at"]
    )


def take_back(request: Request, pk: int) -> HttpResponse:
    names = ["quantity", "cost", "outcome", "returned_at"]
    return _step_page(request, pk, _("Put back in stock"), repairs.return_spare, names)


def scrap(request: Request, pk: int) -> HttpResponse:
    names = ["quantity", "outcome", "scrapped_at"]
    return _step_page(request, pk, _("Scrap the spare"), repairs.scrap_spare, names)


def correct(request: Request, pk: int) -> HttpResponse:
    repair = _open(request, pk)
    form = CorrectionForm(bound(request), instance=repair)
    save = partial(repairs.correct_repair, request.user, repair)
    return edit_page(request, form, _("Correct the repair"), save, repair.get_absolute_url(), lead=repair)


@require_POST
def undo(request: Request, pk: int) -> HttpResponse:
    repair = _open(request, pk)
    with refusals_as_messages(request):
        repairs.undo_step(request.user, repair, request.POST.get("status"))
        messages.success(request, _("Saved."))
    return redirect(repair)
