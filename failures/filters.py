import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from assets.tree import branch_ids
from core.text import name_key
from core.ui.forms import DateInput
from core.ui.lists import IdFilter, SearchFilters
from failures.coding.fields import CAUSE
from failures.models import Cause, Failure
from failures.models.analysis import Severity, SheetStatus

Failures = QuerySet[Failure]


class FailureFilters(SearchFilters):
    search_columns = ("search", "asset__search")

    site = IdFilter()
    asset = IdFilter(method="in_branch", help_text="This asset and all below it.")
    source = IdFilter(help_text="An import.")
    cause = django_filters.CharFilter(method="with_cause", widget=forms.HiddenInput)
    component = django_filters.CharFilter(method="with_component", widget=forms.HiddenInput)
    state = django_filters.ChoiceFilter(
        label=_("State"),
        choices=[("open", _("Not yet restored")), ("restored", _("Restored")), ("voided", _("Voided"))],
        empty_label=_("Not voided"),
        method="in_state",
    )
    status = django_filters.ChoiceFilter(label=_("Status"), choices=SheetStatus.choices, empty_label=_("All"))
    criticality = django_filters.ChoiceFilter(
        label=_("Criticality"), choices=Severity.choices, empty_label=_("All")
    )
    item = IdFilter(help_text="A serialised component.")
    since = django_filters.DateFilter("failed_at", "date__gte", label=_("From"), widget=DateInput)
    until = django_filters.DateFilter("failed_at", "date__lte", label=_("Until"), widget=DateInput)

    def filter_queryset(self, queryset: Failures) -> Failures:
        voided = self.form.cleaned_data.get("state") == "voided"
        found: Failures = super().filter_queryset(queryset.filter(voided_at__isnull=not voided))
        return found

    def in_state(self, failures: Failures, _name: str, state: str) -> Failures:
        return failures if state == "voided" else failures.filter(is_open=state == "open")

    def in_branch(self, failures: Failures, _name: str, pk: int) -> Failures:
        return failures.filter(asset__in=branch_ids(pk))

    def with_component(self, failures: Failures, _name: str, component: str) -> Failures:
        """A Pareto chart counts the suggested ones too, and leads here."""
        key = name_key(component)
        return failures.filter(Q(component__key=key) | Q(component=None, suggestion__component__key=key))

    def with_cause(self, failures: Failures, _name: str, cause: str) -> Failures:
        """Under any of the spellings that a Pareto counts as one."""

        def is_named(prefix: str) -> Q:
            spellings = failures.order_by().values_list(f"{prefix}cause", flat=True).distinct()
            alike = [text for text in spellings if text and name_key(text) == name_key(cause)]
            entries = Cause.objects.filter(pk__in=failures.order_by().values(f"{prefix}cause_type"))
            in_words = Q(**{f"{prefix}cause__in": alike, f"{prefix}cause_type": None})
            named = [entry for entry in entries if name_key(str(entry)) == name_key(cause)]
            return in_words | Q(**{f"{prefix}cause_type__in": named})

        return failures.filter(is_named("") | (CAUSE.is_missing & is_named("suggestion__")))


class AssetEntryFilters(django_filters.FilterSet):
    """For observation periods and renewals."""

    site = IdFilter()
    asset = IdFilter()
