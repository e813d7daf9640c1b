import django_filters
import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from analytics.models import FrozenStudy, Indicators
from analytics.report.advice import SHORT_VERDICTS, short_verdict_of
from core import formats
from core.ui.figures import moment
from core.ui.lists import Export, FigureColumn, IdFilter, ListTable, SearchFilters, columns_of, text_column


def _verdict_of(row: Indicators) -> str:
    return short_verdict_of(row.verdict, lives=row.counted_stoppages or 0, highest_beta=row.beta_high)


class IndicatorFilters(SearchFilters):
    search_columns = ("asset__search",)

    site = IdFilter()
    asset = IdFilter()
    verdict = django_filters.ChoiceFilter(
        label=_("Verdict"), choices=list(SHORT_VERDICTS.items()), empty_label=_("All")
    )


class IndicatorTable(ListTable):
    asset = text_column(
        _("Asset"), accessor="asset__name", linkify=lambda record: reverse("asset-study", args=[record.pk])
    )
    verdict = tables.Column(_("Verdict"))
    failures = FigureColumn(_("Failures"), shown_as=formats.number)
    downtime = FigureColumn(_("Downtime"), shown_as=formats.hours)
    mtbf = FigureColumn(_("MTBF"), shown_as=formats.hours)
    mttr = FigureColumn(_("MTTR"), shown_as=formats.hours)
    observed_availability = FigureColumn(_("Availability"), shown_as=formats.availability)
    beta = FigureColumn("β", shown_as=lambda beta: formats.fixed(beta, 2))

    def render_mtbf(self, record: Indicators) -> str:
        return formats.quantity(record.mtbf, record.unit)

    def render_verdict(self, value: str, record: Indicators) -> str:
        if record.is_simulated:
            return format_html('{} <span class="tag">{}</span>', _verdict_of(record), _("Simulated"))
        return _verdict_of(record)


EXPORT: Export[Indicators] = [
    (_("Code"), lambda row: row.asset.code),
    (_("Asset"), lambda row: row.asset.name),
    (_("Verdict"), _verdict_of),
    (_("Failures"), lambda row: row.failures),
    (_("Uptime (h)"), lambda row: row.uptime),
    (_("Downtime (h)"), lambda row: row.downtime),
    (_("Unit of lives"), lambda row: row.unit),
    ("MTBF", lambda row: row.mtbf),
    ("MTTR (h)", lambda row: row.mttr),
    (_("Intrinsic availability"), lambda row: row.availability),
    (_("Observed availability"), lambda row: row.observed_availability),
    ("β", lambda row: row.beta),
    ("η", lambda row: row.eta),
    (_("Interval"), lambda row: row.interval),
]


class FrozenFilters(SearchFilters):
    site = IdFilter()
    asset = IdFilter()


class FrozenTable(ListTable):
    title = text_column(_("Title"), linkify=True)
    reference = tables.Column(_("Reference"), order_by="pk")
    verdict = tables.Column(_("Verdict"))
    author = text_column(_("Author"))
    created_at = tables.Column(_("Frozen on"))

    def render_verdict(self, value: str, record: FrozenStudy) -> str:
        return str(_("Withdrawn") if record.withdrawn_at else SHORT_VERDICTS[value])

    def render_created_at(self, record: FrozenStudy) -> str:
        return moment(record.created_at)


FROZEN_EXPORT: Export[FrozenStudy] = [
    (_("Reference"), lambda frozen: frozen.reference),
    (_("Title"), lambda frozen: frozen.title),
    (_("Verdict"), lambda frozen: str(SHORT_VERDICTS[frozen.verdict])),
    (_("Author"), lambda frozen: str(frozen.author or "")),
    (_("Frozen on"), lambda frozen: frozen.created_at),
    *columns_of(FrozenStudy, "withdrawn_at", "withdrawal_reason"),
]
