"""Stores, the site's settings, and how each stock is reordered."""

from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor, may, require
from core.audit.trail import Action
from core.records import check_years, refuse, search_text
from core.text import name_key
from inventory.models import Alert, Part, Purchase, SpareRepair, Stock, StockSettings, Store
from inventory.models.stock import Policy
from inventory.reordering.calculation import work_out
from inventory.services.alerts import close_alerts
from inventory.services.balances import lock_stores, mark_stale, open_stock, reopen, settle
from inventory.services.editing import edited, set_members, store_changes

STORE_SET = Action("store.set", _("Store added or changed"))
SETTINGS_SET = Action("stores.settings", _("Stock settings changed"))
POLICY_SET = Action("stock.policy", _("Reordering changed"))


@transaction.atomic
def save_store(actor: Actor, store: Store, **values: Any) -> Store:
    keepers = values.pop("keepers", None)
    store, changes = edited(actor, Right.KEEP_STOCK, store, values)
    others = Store.objects.filter(site=store.site).exclude(pk=store.pk)
    if any(name_key(other.name) == name_key(store.name) for other in others):
        raise refuse("name", _("This name is already in the list."))
    if not all(may(keeper, Right.VIEW_STOCK, store.site_id) for keeper in keepers or ()):
        raise refuse("keepers", _("Only someone who can see this site's stores can get their alerts."))
    store.search = search_text(store.code, store.name)
    # It needs an id before it can have keepers.
    store.save()
    changes |= set_members(store, "keepers", keepers)
    store_changes(actor, STORE_SET, store, changes)
    if store.is_closed:
        _check_empty(store)
        close_alerts(Alert.objects.filter(stock__store=store))
    if "is_closed" in changes:
        mark_stale(Stock.objects.filter(part__stocks__store=store))
    return store


def _check_empty(store: Store) -> None:
    if stock := store.stocks.filter(Q(on_hand__gt=0) | Q(reserved__gt=0)).first():
        message = _("It still holds or has reserved %(part)s. Transfer, count or release its parts first.")
        raise refuse("is_closed", message, part=stock.part)
    if repair := SpareRepair.objects.filter(stock__store=store, status__in=SpareRepair.UNDER_WAY).first():
        raise refuse("is_closed", _("Finish the repair %(repair)s first."), repair=repair.reference)
    unfinished = Purchase.objects.filter(store=store, status__in=[Purchase.Status.DRAFT, *Purchase.AWAITED])
    if purchase := unfinished.first():
        raise refuse("is_closed", _("Receive or cancel %(purchase)s first."), purchase=purchase.reference)


@transaction.atomic
def save_settings(actor: Actor, site: Site, **values: Any) -> StockSettings:
    lock_stores(site.pk)
    settings, changes = edited(actor, Right.APPROVE_STOCK, StockSettings.of(site), values)
    store_changes(actor, SETTINGS_SET, settings, changes)
    mark_stale(Stock.objects.filter(site=site))
    return settings


@transaction.atomic
def set_reordering(actor: Actor, part: Part, store: Store, **values: Any) -> Stock:
    """It also gives the part a place in a store that did not hold it."""
    require(actor, Right.KEEP_STOCK, part.site_id)
    stock = open_stock(part, store)
    stock, changes = edited(actor, Right.KEEP_STOCK, stock, values)
    check_years(next_review=stock.next_review)
    check_policy(stock)
    store_changes(actor, POLICY_SET, stock, changes)
    return recompute(stock)


@transaction.atomic
def recompute(stock: Stock) -> Stock:
    stock = reopen(stock)
    calculation = work_out(stock, StockSettings.of(stock.site))
    stock.workings = asdict(calculation)
    stock.computed_point = calculation.point(stock.policy)
    stock.computed_quantity = calculation.lot(stock)
    settle(stock, is_computed=True)
    return stock


def check_policy(stock: Stock) -> None:
    """It also sets the first review to today, if the policy needs one and none is given."""
    if stock.is_dated and not stock.review_days:
        raise refuse("review_days", _("This policy needs the number of days between orders."))
    if stock.policy == Policy.PROGRAMME and not stock.manual_quantity:
        raise refuse("manual_quantity", _("This policy needs the quantity to order each time."))
    if stock.manual_quantity == 0:
        raise refuse("manual_quantity", _("Give a quantity above zero."))
    if stock.is_dated and not stock.next_review:
        stock.next_review = stock.site.now().date()
