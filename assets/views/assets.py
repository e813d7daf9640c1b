from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from assets.characteristics import field_name
from assets.documents import technical_sheet
from assets.dossier import dossier_of
from assets.forms.assets import AssetForm, CopyForm, PlacingForm, ReinstateForm, RetireForm
from assets.models import Family, MergedAsset, Retirement
from assets.pages import asked_asset, asset_frame, open_asset
from assets.registries import OVERVIEW_PANELS
from assets.selectors import asset_by_code, items_of
from assets.services.assets import create_asset, update_asset
from assets.services.copying import copy_branch, numbered
from assets.services.retiring import reinstate_asset, remove_retirement, retire_asset
from assets.views.tree import level_under
from core.access.pages import Request, asked_record, open_record, open_site
from core.access.roles import Right
from core.audit.reading import story_of
from core.ui.forms import bound, form_page, refusals_on


def overview(request: Request, pk: int) -> HttpResponse:
    try:
        asset = open_asset(request, pk, Right.VIEW_ASSETS)
    except Http404:
        # A label that was printed for a duplicate.
        if merged := MergedAsset.objects.filter(former_id=pk).first():
            return redirect(open_asset(request, merged.asset_id, Right.VIEW_ASSETS))
        raise
    context = asset_frame(request, asset) | level_under(request, asset)
    context |= {
        "panels": [panel for _place, panel in sorted(OVERVIEW_PANELS)],
        "meters": asset.meters.select_related("last_reading"),
        "items": items_of(asset.site).filter(asset=asset),
        "former_fittings": asset.fittings.exclude(removed_at=None).select_related("item__component")[:20],
    }
    return render(request, "assets/overview.html", context)


def dossier(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_ASSETS)
    frame = asset_frame(request, asset)
    story = story_of(asset, former_ids=asset.merged.values_list("former_id", flat=True))
    context = {"sheets": dossier_of(asset, frame["ancestors"]), "story": story}
    return render(request, "assets/dossier.html", frame | context)


def sheet_pdf(request: Request, pk: int) -> HttpResponse:
    return technical_sheet(open_asset(request, pk, Right.VIEW_ASSETS))


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.EDIT_ASSETS)
    form = AssetForm(bound(request), site=site, initial={"parent": asked_asset(request, "parent")})
    if form.is_valid():
        with refusals_on(form):
            asset = create_asset(request.user, site, **form.values)
            messages.success(request, _("The asset is added."))
            return redirect(asset)
    return form_page(request, form, _("Add an asset"), back=reverse("assets", args=[site.pk]))


def characteristic_fields(request: Request, site_id: int) -> HttpResponse:
    """The part of the form that follows the choice of a family."""
    site = open_site(request, site_id, Right.EDIT_ASSETS)
    family = asked_record(request, Family.objects.all(), "family")
    form = AssetForm(
        site=site, instance=asked_asset(request, "asset"), initial={"family": family and family.pk}
    )
    return render(
        request, "ui/fields.html", {"fields": [form[field_name(item.code)] for item in form.characteristics]}
    )


def edit(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = AssetForm(bound(request), site=asset.site, instance=asset)
    back = reverse("asset-dossier", args=[pk])
    if form.is_valid():
        with refusals_on(form):
            update_asset(request.user, asset, **form.values)
            messages.success(request, _("Saved."))
            return redirect(back)
    return form_page(request, form, _("Edit the asset"), lead=asset, back=back)


def move(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = PlacingForm(bound(request), site=asset.site, instance=asset)
    if form.is_valid():
        with refusals_on(form):
            update_asset(request.user, asset, **form.changed_values)
            messages.success(request, _("Saved."))
            return redirect(asset)
    lead = _("“%(name)s” moves with all its parts and their history, which then counts for its new parent.")
    return form_page(
        request, form, _("Move the branch"), lead=lead % {"name": asset.name}, back=asset.get_absolute_url()
    )


def copy(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    step = next((n for n in range(1, 100) if not asset_by_code(asset.site, numbered(asset.code, n, "-"))), 1)
    initial = {
        "code": numbered(asset.code, step, "-"),
        "name": numbered(asset.name, step),
        "parent": asset.parent,
    }
    form = CopyForm(bound(request), site=asset.site, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            roots = copy_branch(request.user, asset, **form.cleaned_data)
            made = ngettext("%(count)s copy is made.", "%(count)s copies are made.", len(roots))
            messages.success(request, made % {"count": len(roots)})
            return redirect(roots[0])
    lead = _(
        "The copy has the parts, dossiers, meters and documents of “%(name)s”, but none of its history, "
        "serial numbers, dates or place."
    )
    return form_page(
        request,
        form,
        _("Copy the branch"),
        lead=lead % {"name": asset.name},
        submit=_("Copy"),
        back=asset.get_absolute_url(),
    )


def retire(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = RetireForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            return redirect(retire_asset(request.user, asset, form.cleaned_data["retired_at"]))
    lead = _(
        "“%(name)s” and all its parts leave the tree. Their history is kept, and stops growing. Open "
        "failures end unrepaired, and unfinished work is cancelled."
    )
    return form_page(
        request,
        form,
        _("Retire the asset"),
        lead=lead % {"name": asset.name},
        submit=_("Retire"),
        back=asset.get_absolute_url(),
    )


def reinstate(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = ReinstateForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            given = form.cleaned_data
            reinstate_asset(request.user, asset, at=given["reinstated_at"], was_mistake=given["was_mistake"])
            return redirect(asset)
    lead = _("The time for which “%(name)s” was retired will count neither as uptime nor as downtime.")
    return form_page(
        request,
        form,
        _("Put back in service"),
        lead=lead % {"name": asset.name},
        submit=_("Put back in service"),
        back=asset.get_absolute_url(),
    )


@require_POST
def forget_retirement(request: Request, pk: int) -> HttpResponse:
    retirement = open_record(request, Retirement.objects.all(), pk, Right.EDIT_ASSETS)
    remove_retirement(request.user, retirement)
    messages.success(request, _("Removed. The audit trail keeps its dates."))
    return redirect("asset-dossier", retirement.asset_id)
