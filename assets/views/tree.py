"""Finding assets: the tree, the list, the pickers' suggestions, and what is printed from them."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.documents import asset_document
from assets.filters import AssetFilters
from assets.models import Asset
from assets.pages import asked_asset, open_asset
from assets.selectors import children_of, leading_to_trouble, listed_assets
from assets.tables import AssetTable, asset_export
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.documents.kinds import DocumentKind
from core.documents.views import download_or_wait
from core.ui.forms import refusals_as_messages
from core.ui.lists import list_page
from core.ui.picker import PickerField

NODES_A_PAGE = 100
FEW_ROOTS = 5


def level_under(request: Request, parent: Asset | None) -> dict[str, object]:
    page = Paginator(children_of(request.site, parent), NODES_A_PAGE).get_page(request.GET.get("page"))
    more = (
        reverse("asset-children", args=[parent.pk]) if parent else reverse("assets", args=[request.site.pk])
    )
    return {
        "nodes": page,
        "more_url": more,
        "unfold": parent is None and page.paginator.count <= FEW_ROOTS,
        "troubled": leading_to_trouble(request.site),
    }


def tree(request: Request, site_id: int) -> HttpResponse:
    open_site(request, site_id, Right.VIEW_ASSETS)
    return render(
        request, "assets/nodes.html" if request.htmx else "assets/tree.html", level_under(request, None)
    )


def children(request: Request, pk: int) -> HttpResponse:
    return render(
        request, "assets/nodes.html", level_under(request, open_asset(request, pk, Right.VIEW_ASSETS))
    )


def asset_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_ASSETS)
    assets = listed_assets(site)
    branch = list(filter(None, [asked_asset(request, "asset")]))
    return list_page(
        request,
        "assets/list.html",
        AssetFilters,
        assets,
        AssetTable,
        asset_export(),
        _("Assets"),
        narrowed_to=branch,
    )


def suggest(request: Request, site_id: int, field: type[PickerField]) -> HttpResponse:
    return field.options_page(request, open_site(request, site_id, Right.VIEW_ASSETS))


def printed(request: Request, site_id: int, kind: DocumentKind) -> HttpResponse:
    site = open_site(request, site_id, kind.right)
    with refusals_as_messages(request):
        return download_or_wait(*asset_document(request.user, site, kind, request.GET))
    return redirect("asset-list", site.pk)
