from functools import partial
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.pages import asset_frame, open_asset
from core import formats
from core.access.pages import Request, asked_record, open_record, open_site
from core.access.roles import Right
from core.access.scope import scoped
from core.audit.reading import story_of
from core.documents.views import download_or_wait
from core.ui.facts import Fact, fact_of, facts_of, money_fact
from core.ui.forms import bound, done, edit_page, refusals_as_messages
from core.ui.lists import export_name, exported, list_page
from inventory import documents
from inventory.filters import PartFilters
from inventory.forms.fields import PartField
from inventory.forms.new_parts import NewPartForm
from inventory.forms.parts import ListLineForm, OfferForm, PartForm, ReorderingForm, SubstituteForm
from inventory.models import Alert, MergedPart, Movement, Offer, Part, PartsListLine, Stock, Store
from inventory.reordering.calculation import ReorderCalculation
from inventory.reordering.charts import cost_curve, stock_curve
from inventory.reordering.needs import awaited_lines
from inventory.reordering.wording import reasoning_of
from inventory.services import parts
from inventory.services.new_parts import create_part
from inventory.services.stores import recompute, set_reordering
from inventory.tables import LIST_EXPORT, PART_EXPORT, PartTable
from inventory.views.common import first_a_store

DETAILS = [
    "maker_reference",
    "material",
    "component",
    "yearly_usage",
    "service_level",
    "holding_rate",
    "notes",
]


def _open(request: Request, pk: int, right: Right = Right.KEEP_STOCK) -> Part:
    return open_record(request, Part.objects.all(), pk, right)


def part_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    records = Part.objects.filter(site=site).select_related("site", "component").prefetch_related("stocks")
    return list_page(
        request, "inventory/parts.html", PartFilters, records, PartTable, PART_EXPORT, _("Parts")
    )


def suggestions(request: Request, site_id: int) -> HttpResponse:
    return PartField.options_page(request, open_site(request, site_id, Right.VIEW_STOCK, remember=False))


def _shown(stock: Stock) -> dict[str, Any]:
    """Its figures are of today, even if the background is late."""
    stock = stock if stock.computed_on == stock.site.now().date() else recompute(stock)
    workings = ReorderCalculation.stored(stock)
    return {
        "stock": stock,
        "alert": stock.alerts.filter(status=Alert.Status.OPEN).first(),
        "reasoning": reasoning_of(stock, workings) if workings and not stock.part.is_retired else [],
        "charts": [
            chart for chart in (stock_curve(stock), workings and cost_curve(stock, workings)) if chart
        ],
        "reservations": stock.reservations.filter(quantity__gt=0),
        "awaited": [line for line in awaited_lines(stock).select_related("purchase") if line.outstanding],
    }


def detail(request: Request, pk: int) -> HttpResponse:
    try:
        part = _open(request, pk, Right.VIEW_STOCK)
    except Http404:
        # A bin may still have the label of a duplicate.
        merged = scoped(request.user, MergedPart.objects.filter(former_id=pk), Right.VIEW_STOCK).last()
        if merged is None:
            raise
        return redirect(merged.part)
    merged_parts = list(part.merged_parts.all())
    holdings = [
        _shown(stock) for stock in part.stocks.filter(store__is_closed=False).select_related("store", "site")
    ]
    stores = Store.open_in(part.site).count()
    price = fact_of(part, "price", formats.unit_price(part.price, part.site.currency))
    facts = [price, *facts_of(part, DETAILS), money_fact(part, "order_cost")]
    facts.append(Fact(_("Former codes"), ", ".join(merged.code for merged in merged_parts)))
    context = {
        "part": part,
        "facts": [fact for fact in facts if fact.value],
        "holdings": holdings,
        "has_charts": any(holding["charts"] for holding in holdings),
        "has_other_stores": stores > len(holdings),
        "may_transfer": stores > 1,
        "uses": part.uses.select_related("asset").order_by("asset__code_key")[:100],
        "movements": Movement.objects.filter(stock__part=part).select_related(
            "stock__store", "by", "reversal", "merged_from", "purchase_line__purchase"
        )[:8],
        "story": story_of(part, former_ids=[merged.former_id for merged in merged_parts]),
    }
    return render(request, "inventory/part.html", context)


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.KEEP_STOCK)
    form = NewPartForm(bound(request), instance=Part(site=site))
    save = partial(create_part, request.user, site)
    return edit_page(request, form, _("New part"), save, reverse("parts", args=[site.pk]))


def edit(request: Request, pk: int) -> HttpResponse:
    part = _open(request, pk)
    save = partial(parts.save_part, request.user, part)
    return edit_page(
        request, PartForm(bound(request), instance=part), _("Edit the part"), save, part.get_absolute_url()
    )


def substitutes(request: Request, pk: int) -> HttpResponse:
    part = _open(request, pk)

    def save(added: Part | None, kept: Any = ()) -> Part:
        return parts.save_part(request.user, part, substitutes=[*kept, *filter(None, [added])])

    return edit_page(
        request,
        SubstituteForm(bound(request), part=part),
        _("Substitutes"),
        save,
        part.get_absolute_url(),
        lead=part,
    )


def reordering(request: Request, pk: int) -> HttpResponse:
    part = _open(request, pk)
    if not Store.open_in(part.site).exists():
        return first_a_store(request)
    stock = asked_record(request, part.stocks.all(), "stock") or Stock(site=part.site, part=part)
    save = partial(set_reordering, request.user, part, **({"store": stock.store} if stock.pk else {}))
    form = ReorderingForm(bound(request), instance=stock)
    return edit_page(
        request,
        form,
        _("Bin and reordering"),
        save,
        part.get_absolute_url(),
        lead=stock if stock.pk else part,
    )


def _link_page(request: Request, form: Any, title: str, save: Any, back: str, lead: object) -> HttpResponse:
    link = form.instance
    if link.pk and "remove" in request.POST:
        parts.unlink(request.user, link)
        return done(request, back)
    return edit_page(
        request,
        form,
        title,
        partial(save, request.user, link),
        back,
        lead=lead,
        template="inventory/link_form.html",
    )


def offer(request: Request, pk: int) -> HttpResponse:
    part = _open(request, pk)
    form = OfferForm(
        bound(request),
        instance=asked_record(request, part.offers.all(), "offer") or Offer(site=part.site, part=part),
    )
    return _link_page(request, form, _("Supplier's terms"), parts.save_offer, part.get_absolute_url(), part)


def parts_list(request: Request, pk: int) -> Any:
    asset = open_asset(request, pk, Right.VIEW_STOCK)
    lines = asset.parts_list.select_related("part").prefetch_related("part__stocks__store")
    if name := export_name(request, f"{_('Parts list')} {asset.code}"):
        return exported(lines, LIST_EXPORT, name)
    return render(request, "inventory/parts_list.html", asset_frame(request, asset) | {"lines": lines})


def list_line(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.KEEP_STOCK)
    line = asked_record(request, asset.parts_list.all(), "line") or PartsListLine(
        site=asset.site, asset=asset
    )
    form = ListLineForm(bound(request), instance=line)
    return _link_page(
        request, form, _("Parts list"), parts.save_list_line, reverse("asset-parts", args=[pk]), asset
    )


def labels(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    with refusals_as_messages(request):
        return download_or_wait(*documents.labels(request.user, site, request.GET))
    return redirect("parts", site.pk)
