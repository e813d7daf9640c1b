from functools import partial

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from assets.filters import ItemFilters
from assets.forms.items import FitOnAssetForm, ItemForm, MoveItemForm, RemoveItemForm
from assets.models import Item
from assets.pages import open_asset
from assets.registries import ITEM_PANELS
from assets.selectors import items_of
from assets.services import items as services
from assets.tables import ITEM_EXPORT, ItemTable
from core.access.pages import Request, asked_record, open_record, open_site
from core.access.roles import Right
from core.audit.reading import story_of
from core.ui.facts import facts_of
from core.ui.forms import bound, done, edit_page, form_page, refusals_as_messages, refusals_on
from core.ui.lists import list_page


def _open(request: Request, pk: int, right: Right = Right.MAINTAIN_ASSETS) -> Item:
    return open_record(request, Item.objects.all(), pk, right)


def item_list(request: Request, site_id: int) -> HttpResponse:
    items = items_of(open_site(request, site_id, Right.VIEW_ASSETS))
    return list_page(
        request, "assets/items.html", ItemFilters, items, ItemTable, ITEM_EXPORT, _("Serialised components")
    )


def detail(request: Request, pk: int) -> HttpResponse:
    item = _open(request, pk, Right.VIEW_ASSETS)
    context = {
        "item": item,
        "facts": [fact for fact in facts_of(item, ["model", "scrapped_at", "notes"]) if fact.value],
        "fittings": item.fittings.select_related("asset"),
        "panels": ITEM_PANELS,
        "story": story_of(item),
    }
    return render(request, "assets/item.html", context)


def create(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MAINTAIN_ASSETS)
    form = ItemForm(bound(request), site=site)
    save = partial(services.create_item, request.user, site)
    return edit_page(request, form, _("Add a serialised component"), save, reverse("items", args=[site.pk]))


def edit(request: Request, pk: int) -> HttpResponse:
    item = _open(request, pk)
    form = ItemForm(bound(request), site=item.site, instance=item)
    save = partial(services.update_item, request.user, item)
    return edit_page(request, form, _("Edit the component"), save, item.get_absolute_url(), lead=item)


def fit(request: Request, pk: int) -> HttpResponse:
    item = _open(request, pk)
    form = MoveItemForm(bound(request), item=item)
    save = partial(services.fit_item, request.user, item)
    return edit_page(request, form, _("Fit a component"), save, item.get_absolute_url(), lead=item)


def fit_on_asset(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.MAINTAIN_ASSETS)
    former = asked_record(request, asset.items.all(), "replaces")
    initial = {"replaces": former, "component": former.component.name} if former else {}
    form = FitOnAssetForm(bound(request), asset=asset, initial=initial)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            values = dict(form.cleaned_data)
            new = {name: values.pop(name) for name in ("component", "serial_number")}
            item = values.pop("item") or services.create_item(request.user, asset.site, **new)
            services.fit_item(request.user, item, asset, **values)
            return done(request, asset)
    return form_page(request, form, _("Fit a component"), lead=asset, back=asset.get_absolute_url())


def remove(request: Request, pk: int) -> HttpResponse:
    item = _open(request, pk)
    form = RemoveItemForm(bound(request), initial={"scrap": item.asset is None})
    save = partial(services.remove_item, request.user, item)
    return edit_page(request, form, _("Remove or scrap"), save, item.get_absolute_url(), lead=item)


@require_POST
def undo(request: Request, pk: int) -> HttpResponse:
    item = _open(request, pk)
    with refusals_as_messages(request):
        services.undo_movement(request.user, item)
    return redirect(item)
