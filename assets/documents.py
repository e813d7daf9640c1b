"""The technical sheet, the inventory and the QR labels, for the page and the API alike."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _

from assets.dossier import dossier_of
from assets.filters import AssetFilters
from assets.models import Asset
from assets.selectors import children_of, items_of
from assets.tree import ancestors_of, in_tree_order
from core.access.models import Site, User
from core.access.roles import Right
from core.documents.kinds import DocumentKind, Options, Printout
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response

LABELS_A_PAGE = 24
MOST_LISTED_PARTS = 200


def qr_code(asset: Asset) -> str:
    import segno

    return segno.make_qr(settings.BASE_URL + asset.get_absolute_url(), error="q").svg_data_uri(border=2)


def technical_sheet(asset: Asset) -> HttpResponse:
    site = asset.site
    parts = children_of(asset.site, asset)
    context = {
        "asset": asset,
        "site": site,
        "reference": f"FT-{site.code}-{asset.code}",
        "issued": site.now().date(),
        "qr_code": qr_code(asset),
        "sheets": dossier_of(asset, ancestors_of(asset)),
        "parts": parts[:MOST_LISTED_PARTS],
        "more_parts": max(parts.count() - MOST_LISTED_PARTS, 0),
        "meters": asset.meters.filter(is_retired=False).select_related("last_reading"),
        "items": items_of(site).filter(asset=asset),
    }
    return pdf_response(
        render_pdf("assets/pdf/technical_sheet.html", context), f"{_('Technical sheet')} {asset.code}"
    )


def _chosen(site: Site, options: Options) -> QuerySet[Asset]:
    """What the list shows with these filters, in service unless they say otherwise."""
    filters = AssetFilters({"service": "active", **options}, Asset.objects.filter(site=site))
    if not filters.is_valid():
        raise ValidationError(dict(filters.errors))
    chosen: QuerySet[Asset] = filters.qs
    return chosen


def _inventory(site: Site, options: Options) -> Printout:
    columns = ["parent", "code", "name", "family", "maker", "model", "serial_number", "location_code"]
    assets = _chosen(site, options).only(*columns, "commissioned_on", "criticality", "retired_at")
    rows = in_tree_order(assets.prefetch_related("family"))
    context = {"reference": f"INV-{site.code}", "count": len(rows), "is_selection": bool(options)}
    return Printout("assets/pdf/inventory.html", context, rows)


def _labels(site: Site, options: Options) -> Printout:
    assets = [asset for _depth, asset in in_tree_order(_chosen(site, options).only("parent", "code", "name"))]
    return Printout("assets/pdf/labels.html", {}, assets)


INVENTORY = DocumentKind("inventory", Right.VIEW_ASSETS, _inventory, landscape=True)
LABELS = DocumentKind("labels", Right.VIEW_ASSETS, _labels, rows_a_part=10 * LABELS_A_PAGE, numbered=False)


def asset_document(
    user: User, site: Site, kind: DocumentKind, asked: Mapping[str, Any]
) -> tuple[bytes | Document, str]:
    options = {name: asked[name] for name in AssetFilters.base_filters if asked.get(name)}
    name = f"{_('Inventory') if kind is INVENTORY else _('QR labels')} {site.code}"
    return make_or_queue(user, site, kind, options, name, _chosen(site, options).count()), name
