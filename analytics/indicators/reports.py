"""A stored study as a report whose figures lead back to their records."""

import re
from dataclasses import replace

import msgspec
from django.urls import reverse
from django.utils.translation import gettext as _

from analytics.indicators.costs import usual_costs
from analytics.indicators.storage import study_in
from analytics.models import Indicators, PooledMember
from analytics.report.ranking import LabelLink
from analytics.report.sections import Report
from analytics.study.lines import MemberResult
from analytics.study.outlook import USUAL_DAYS
from analytics.study.results import Study
from assets.models import Asset
from core.access.models import Site
from failures.models.failures import reference_of


def failures_link(site: Site, asset: Asset | None = None) -> LabelLink:
    def link(dimension: str, label: str | None) -> str:
        if label is None:
            return ""
        # An asset's label may end with its code in brackets; both are in its search text.
        query = {"search": re.sub(r"[()]", " ", label)} if dimension == "asset" else {dimension: label}
        return reverse("failures", args=[site.pk], query=query | ({"asset": str(asset.pk)} if asset else {}))

    return link


def failure_record(pk: int) -> tuple[str, str]:
    return _("Failure %(reference)s") % {"reference": reference_of(pk)}, reverse("failure", args=[pk])


def population_report(site: Site, study: Study, measure: str | None = None, days: int = USUAL_DAYS) -> Report:
    return Report(study, measure, site.currency, failure_record, days=days)


def member_result(member: PooledMember) -> MemberResult:
    return msgspec.json.decode(member.result, type=MemberResult)


def _with_family_rate(asset: Asset, study: Study) -> Study:
    """Its family tells more of its failures to come than its own few do."""
    member = PooledMember.objects.filter(asset=asset).first() if asset.family_id else None
    rate = member_result(member).rate if member else None
    return replace(study, rate=rate) if rate else study


def report_of(
    asset: Asset, indicators: Indicators, measure: str | None = None, study: Study | None = None
) -> Report:
    study = study or _with_family_rate(asset, study_in(indicators))
    study = replace(study, costs=usual_costs(study, [asset]))
    records_url = reverse("asset-history", args=[asset.pk])
    return Report(
        study, measure, asset.site.currency, failure_record, failures_link(asset.site, asset), records_url
    )
