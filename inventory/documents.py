"""The purchase order and the bins' labels, for the page and the API alike."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _

from assets.documents import LABELS_A_PAGE
from core.access.models import Site, User
from core.access.roles import Right
from core.documents.kinds import DocumentKind, Options, Printout
from core.documents.models import Document
from core.documents.services import make_or_queue
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response
from inventory.filters import StockFilters
from inventory.models import Movement, Offer, Purchase, Stock


def purchase_pdf(purchase: Purchase) -> HttpResponse:
    site = purchase.site
    references = dict(Offer.objects.filter(supplier=purchase.supplier).values_list("part", "reference"))
    movements = Movement.objects.standing().filter(purchase_line__purchase=purchase)
    deliveries = movements.select_related("stock__part").order_by("at", "pk")
    context = {
        "site": site,
        "purchase": purchase,
        "lines": [
            (line, references.get(line.stock.part_id))
            for line in purchase.lines.select_related("stock__part", "site")
        ],
        "deliveries": deliveries,
        "has_progress": bool(deliveries) or purchase.lines.exclude(closed_at=None).exists(),
        "reference": f"{site.code}-{purchase.reference}",
        "issued": site.now().date(),
    }
    return pdf_response(
        render_pdf("inventory/pdf/purchase.html", context), f"{_('Purchase order')} {purchase.reference}"
    )


def _chosen(site: Site, options: Options) -> QuerySet[Stock]:
    filters = StockFilters(options, Stock.objects.filter(site=site))
    if not filters.is_valid():
        raise ValidationError(dict(filters.errors))
    chosen: QuerySet[Stock] = filters.qs.select_related("part", "store").order_by("store", "bin", "part__key")
    return chosen


def _labels(site: Site, options: Options) -> Printout:
    return Printout("inventory/pdf/labels.html", {}, list(_chosen(site, options)))


LABELS = DocumentKind("bin-labels", Right.VIEW_STOCK, _labels, rows_a_part=10 * LABELS_A_PAGE, numbered=False)


def labels(user: User, site: Site, asked: Mapping[str, Any]) -> tuple[bytes | Document, str]:
    options = {key: asked[key] for key in ("part", "store", "search") if asked.get(key)}
    name = f"{_('Bin labels')} {site.code}"
    return make_or_queue(user, site, LABELS, options, name, _chosen(site, options).count()), name
