from functools import partial

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from core.access.pages import Request, asked_record, open_site
from core.access.roles import Right
from core.ui.facts import facts_of, money_fact
from core.ui.forms import bound, edit_page
from core.ui.lists import export_name, exported
from core.ui.paging import ROWS_A_PAGE
from inventory import backtesting
from inventory.abc_curve import abc_curve
from inventory.analysis import analyse, backtest_site
from inventory.forms.analysis import FamilyForm
from inventory.forms.movements import BacktestForm
from inventory.forms.parts import SettingsForm, StoreForm
from inventory.models import StockSettings, Store
from inventory.services.alerts import keepers_of
from inventory.services.stores import save_settings, save_store
from inventory.tables import BACKTEST_EXPORT, HOLDING_EXPORT


def store_list(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    settings = StockSettings.of(site)
    facts = facts_of(settings, ["service_level", "holding_rate", "lead_days"])
    context = {
        "stores": [(store, keepers_of(store)) for store in Store.objects.filter(site=site)],
        "facts": [*facts, money_fact(settings, "order_cost"), money_fact(settings, "approval_limit")],
    }
    return render(request, "inventory/stores.html", context)


def edit_store(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.KEEP_STOCK)
    store = asked_record(request, Store.objects.all(), "store") or Store(site=site)
    form = StoreForm(bound(request), instance=store)
    save = partial(save_store, request.user, store)
    return edit_page(request, form, store.name or _("Add a store"), save, reverse("stores", args=[site.pk]))


def edit_settings(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.APPROVE_STOCK)
    form = SettingsForm(bound(request), instance=StockSettings.of(site))
    save = partial(save_settings, request.user, site)
    return edit_page(request, form, _("Stock settings"), save, reverse("stores", args=[site.pk]))


def analysis(request: Request, site_id: int) -> HttpResponseBase:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    by_price = request.GET.get("by") == "price"
    family_form = FamilyForm(request.GET, site=site)
    found = analyse(site, by_price=by_price, family=family_form.chosen)
    if name := export_name(request, _("ABC analysis")):
        return exported(found.holdings, HOLDING_EXPORT, name)
    context = {
        "analysis": found,
        "by_price": by_price,
        "family_form": family_form,
        "family": family_form.chosen,
        "curve": abc_curve(found.holdings, by_price=by_price),
        "page": Paginator(found.holdings, ROWS_A_PAGE).get_page(request.GET.get("page")),
        "classes": [(rank, sum(holding.rank == rank for holding in found.holdings)) for rank in "ABC"],
    }
    return render(request, "inventory/analysis.html", context)


def backtest(request: Request, site_id: int) -> HttpResponseBase:
    site = open_site(request, site_id, Right.VIEW_STOCK)
    form = BacktestForm(
        {"lead_time": 1, "service": f"{StockSettings.of(site).service_level.normalize():f}", "warm_up": 12}
        | request.GET.dict()
    )
    context = {"form": form, "headings": backtesting.HEADINGS, "legend": backtesting.LEGEND}
    if form.is_valid():
        lead = form.cleaned_data["lead_time"]
        level = form.cleaned_data["service"] / 100
        warm_up = form.cleaned_data["warm_up"]
        count, trials, scores = backtest_site(site, lead, level, warm_up)
        if name := export_name(request, _("Back-test")):
            return exported(scores.items(), BACKTEST_EXPORT, name)
        context |= {"needed": lead + warm_up, "count": count, "trials": trials}
        if scores:
            context |= {"rows": backtesting.rows_of(scores), "verdict": backtesting.verdict_of(scores, level)}
    return render(request, "inventory/backtest.html", context)
