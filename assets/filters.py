import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, Family, Item, Reading, State
from assets.tree import branch_ids
from core.catalogues.fields import EntryFilter
from core.ui.forms import DateInput
from core.ui.lists import IdFilter, SearchFilters


class AssetFilters(SearchFilters):
    site = IdFilter()
    parent = IdFilter()
    asset = IdFilter(method="in_branch", help_text="This asset and all below it.")
    family = EntryFilter(Family, label=_("Family"))
    state = django_filters.ChoiceFilter(label=_("State"), choices=State.choices, empty_label=_("All"))
    service = django_filters.ChoiceFilter(
        label=_("Service"),
        choices=[("active", _("In service")), ("retired", _("Retired"))],
        empty_label=_("All"),
        method="by_service",
    )

    def in_branch(self, assets: QuerySet[Asset], _name: str, pk: int) -> QuerySet[Asset]:
        return assets.filter(pk__in=branch_ids(pk))

    def by_service(self, assets: QuerySet[Asset], _name: str, service: str) -> QuerySet[Asset]:
        return assets.filter(retired_at__isnull=service == "active")


class CharacteristicFilters(SearchFilters):
    site = IdFilter()
    family = IdFilter()


class MeterFilters(SearchFilters):
    search_columns = ("search", "asset__search")
    site = IdFilter()
    asset = IdFilter()


class ReadingFilters(SearchFilters):
    search_columns = ("meter__search", "meter__asset__search")
    site = IdFilter()
    asset = IdFilter("meter__asset")
    meter = IdFilter()
    since = django_filters.DateFilter("at", "date__gte", label=_("From"), widget=DateInput)
    until = django_filters.DateFilter("at", "date__lte", label=_("Until"), widget=DateInput)
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("voided", _("Voided readings"))],
        empty_label=_("Valid readings"),
        method=lambda found, *_asked: found,
    )

    def filter_queryset(self, queryset: QuerySet[Reading]) -> QuerySet[Reading]:
        standing = not self.form.cleaned_data.get("state")
        found: QuerySet[Reading] = super().filter_queryset(queryset.filter(voided_at__isnull=standing))
        return found


class MeterReadingFilters(ReadingFilters):
    """On the page of one meter, where there is nothing to search."""

    search = None


class ItemFilters(SearchFilters):
    search_columns = ("search", "component__search")
    site = IdFilter()
    asset = IdFilter()
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("fitted", _("Fitted")), ("spare", _("Not fitted")), ("scrapped", _("Scrapped"))],
        empty_label=_("All"),
        method="in_state",
    )

    def in_state(self, items: QuerySet[Item], _name: str, state: str) -> QuerySet[Item]:
        return items.filter(asset__isnull=state != "fitted", scrapped_at__isnull=state != "scrapped")


class RetirementFilters(django_filters.FilterSet):
    site = IdFilter()
    asset = IdFilter()
