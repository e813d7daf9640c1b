from typing import Any

from django import template
from django.utils.translation import gettext_lazy as _

from core import formats
from core.access.roles import Right
from core.ui.navigation import Link, MenuEntry, links_for
from inventory.models import Offer
from inventory.repair_history import removal_url, repair_history

register = template.Library()
register.filter(formats.percent)
register.simple_tag(removal_url)
register.simple_tag(repair_history)
TABS = [
    MenuEntry(1, _("To order"), "", "shopping", Right.KEEP_STOCK),
    MenuEntry(2, _("Parts"), "", "parts", Right.VIEW_STOCK),
    MenuEntry(3, _("Purchases"), "", "purchases", Right.VIEW_STOCK),
    MenuEntry(3, _("Repairable spares"), "", "spare-repairs", Right.VIEW_STOCK),
    MenuEntry(4, _("Movements"), "", "movements", Right.VIEW_STOCK),
    MenuEntry(5, _("Stock-taking"), "", "stock-counts", Right.KEEP_STOCK),
    MenuEntry(6, _("ABC analysis"), "", "stock-analysis", Right.KEEP_STOCK),
    MenuEntry(7, _("Back-test"), "", "stock-backtest", Right.KEEP_STOCK),
    MenuEntry(8, _("Settings"), "", "stores", Right.KEEP_STOCK),
]


@register.simple_tag(takes_context=True)
def store_tabs(context: Any) -> list[Link]:
    site_id = context["current_site"].pk
    return links_for(context.request, TABS, site_id, site_id)


@register.filter
def offered_price(offer: Offer) -> str:
    """Terms that have no price take the part's, which is in the site's currency."""
    if offer.price is None and not offer.currency:
        return formats.unit_price(offer.part.price, offer.site.currency)
    return formats.unit_price(offer.price, offer.currency_code)
