from collections import defaultdict

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from assets.models import Asset
from assets.tree import branch_ids
from core.access.models import Site
from core.ui.lists import IdFilter, SearchFilters, SiteFilter
from workorders.models import Plan, WorkOrder, WorkRequest
from workorders.models.instructions import Urgency
from workorders.models.orders import UNFINISHED, Kind, OrderQuerySet, Status
from workorders.models.plans import Trigger
from workorders.scheduling.plan_state import applies_to
from workorders.selectors import in_branch
from workorders.services.instructions import workers_of


class _AssetFilters(SearchFilters):
    search_columns = ("search", "asset__search")
    site = IdFilter()


class RequestFilters(_AssetFilters):
    asset = IdFilter(method="in_branch", help_text="This asset and all below it.")
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=WorkRequest.Status.choices, empty_label=_("All")
    )
    urgency = django_filters.ChoiceFilter(label=_("Urgency"), choices=Urgency.choices, empty_label=_("All"))

    def in_branch(self, requests: QuerySet[WorkRequest], _name: str, pk: int) -> QuerySet[WorkRequest]:
        return requests.filter(asset__in=branch_ids(pk))


class PersonFilter(IdFilter):
    @property
    def field(self) -> forms.Field:
        field: forms.Field = super().field
        if site := getattr(self.parent.request, "site", None):
            field.widget = forms.Select(
                choices=[("", _("All")), *((user.pk, str(user)) for user in workers_of(site.pk))]
            )
        return field


class OrderFilters(_AssetFilters):
    asset = IdFilter(method="in_branch", help_text="This asset and all below it, rounds included.")
    plan = IdFilter(method="of_plan")
    failure = IdFilter()
    cost_account = IdFilter()
    status = django_filters.ChoiceFilter(
        label=_("Status"),
        choices=[("open", _("Not finished")), ("overdue", _("Overdue")), *Status.choices],
        empty_label=_("All"),
        method="in_status",
    )
    kind = django_filters.ChoiceFilter(
        label=_("Kind of maintenance"), choices=Kind.choices, empty_label=_("All")
    )
    assignee = PersonFilter("assignees", label=_("Assigned to"))

    def in_branch(self, orders: OrderQuerySet, _name: str, pk: int) -> OrderQuerySet:
        return orders.filter(in_branch(pk))

    def of_plan(self, orders: OrderQuerySet, _name: str, pk: int) -> OrderQuerySet:
        return orders.filter(pk__in=WorkOrder.objects.filter(occurrences__plan=pk).values("pk"))

    def in_status(self, orders: OrderQuerySet, _name: str, status: str) -> OrderQuerySet:
        if status != "overdue":
            return orders.filter(status__in=UNFINISHED if status == "open" else [status])
        # By date, of which there are three at most: a condition for each site could be too many for SQLite.
        sites_by_date = defaultdict(list)
        for site in Site.objects.filter(pk__in=orders.order_by().values("site")):
            sites_by_date[site.now().date()].append(site.pk)
        late = orders.none()
        for today, sites in sites_by_date.items():
            late |= orders.filter(site__in=sites).overdue(today)
        return late


class PlanFilters(_AssetFilters):
    asset = IdFilter(
        method="on_branch", help_text="The plans of this asset, of all below it, and of their families."
    )
    trigger = django_filters.ChoiceFilter(
        label=_("When it is due"), choices=Trigger.choices, empty_label=_("All")
    )

    is_active = django_filters.BooleanFilter(
        label=_("State"),
        widget=forms.Select(choices=[("", _("All")), ("true", _("Active")), ("false", _("Paused"))]),
    )

    def on_branch(self, plans: QuerySet[Plan], _name: str, pk: int) -> QuerySet[Plan]:
        assets = Asset.objects.filter(pk__in=branch_ids(pk))
        return plans.filter(applies_to(assets))


class OrderPartFilters(SiteFilter):
    order = IdFilter()


class PlanPartFilters(SiteFilter):
    plan = IdFilter()
