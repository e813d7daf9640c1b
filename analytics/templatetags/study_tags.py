from typing import Any

from django import template

from analytics.models import Indicators
from analytics.records import report_of
from analytics.report.verdicts import SHORT_VERDICTS
from analytics.services import shown_indicators
from assets.models import Asset

register = template.Library()


@register.simple_tag
def summary_of(asset: Asset) -> dict[str, Any]:
    indicators = shown_indicators(asset)
    return {"indicators": indicators, "report": report_of(asset, indicators)} if indicators else {}


@register.filter
def short_verdict(indicators: Indicators) -> str:
    return str(SHORT_VERDICTS[indicators.verdict])
