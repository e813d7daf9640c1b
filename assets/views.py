from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets import services
from assets.filters import AssetFilters
from assets.forms import AssetForm, RetireForm
from assets.models import Asset
from assets.pages import asked_asset, asset_frame, open_asset
from assets.registries import OVERVIEW_PANELS
from assets.selectors import children_of, suggestions
from assets.tables import EXPORT, AssetTable
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.ui.forms import bound, form_page, refusals_on
from core.ui.lists import list_page

NODES_A_PAGE = 100
FEW_ROOTS = 5


def _level(request: Request, parent: Asset | None) -> dict[str, object]:
    page = Paginator(children_of(request.site, parent), NODES_A_PAGE).get_page(request.GET.get("page"))
    more = (
        reverse("asset-children", args=[parent.pk]) if parent else reverse("assets", args=[request.site.pk])
    )
    return {"nodes": page, "more_url": more, "unfold": parent is None and page.paginator.count <= FEW_ROOTS}


def tree(request: Request, site_id: int) -> HttpResponse:
    open_site(request, site_id, Right.VIEW_ASSETS)
    return render(request, "assets/nodes.html" if request.htmx else "assets/tree.html", _level(request, None))


def children(request: Request, pk: int) -> HttpResponse:
    return render(request, "assets/nodes.html", _level(request, open_asset(request, pk, Right.VIEW_ASSETS)))


def asset_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_ASSETS)
    assets = Asset.objects.filter(site=site).select_related("parent")
    return list_page(request, "assets/list.html", AssetFilters, assets, AssetTable, EXPORT, _("Assets"))


def suggest(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_ASSETS)
    found = suggestions(site, request.GET.get("q", "").replace("\x00", ""))
    options = [(asset.pk, str(asset), asset.parent.name if asset.parent else "") for asset in found]
    return render(request, "ui/picker_options.html", {"options": options})


def overview(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.VIEW_ASSETS)
    context = asset_frame(request, asset) | _level(request, asset) | {"panels": OVERVIEW_PANELS}
    return render(request, "assets/overview.html", context)


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.EDIT_ASSETS)
    form = AssetForm(bound(request), site=site, initial={"parent": asked_asset(request, "parent")})
    if form.is_valid():
        with refusals_on(form):
            asset = services.create_asset(request.user, site, **form.cleaned_data)
            messages.success(request, _("The asset is added."))
            return redirect(asset)
    return form_page(request, form, _("Add an asset"), back=reverse("assets", args=[site.pk]))


def edit(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = AssetForm(bound(request), site=asset.site, instance=asset)
    if form.is_valid():
        with refusals_on(form):
            services.update_asset(request.user, asset, **form.changed_values)
            messages.success(request, _("Saved."))
            return redirect(asset)
    return form_page(request, form, _("Edit the asset"), lead=asset, back=asset.get_absolute_url())


def retire(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = RetireForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            services.retire_asset(request.user, asset, form.cleaned_data["retired_at"])
            return redirect(asset)
    lead = _("“%(name)s” and all its parts leave the tree. Their history is kept, and stops growing.")
    return form_page(
        request,
        form,
        _("Retire the asset"),
        lead=lead % {"name": asset.name},
        submit=_("Retire"),
        back=asset.get_absolute_url(),
    )


@require_POST
def reinstate(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    try:
        services.reinstate_asset(request.user, asset)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect(asset)
