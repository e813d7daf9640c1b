"""What a new task starts with, so that it reaches the assets that lack one."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _

from analytics.coverage.table import Coverage
from analytics.coverage.topics import Topic
from assets.models import Asset
from core.text import shorten


def new_plan_values(coverage: Coverage, topic: Topic) -> dict[str, Any]:
    """It leaves `component` empty: that the task should be a replacement is for the supervisor to say."""
    if topic.component:
        title = _("Check: %(component)s") % {"component": topic.label}
    else:
        title = _("Prevent: %(cause)s") % {"cause": topic.label}
    values: dict[str, Any] = {"title": shorten(title, 300)}
    lacking = _lacking(coverage, topic)
    if not lacking:
        return values
    places = coverage.fleet.places
    families = Counter(places[pk].family for pk in lacking if places[pk].family)
    for family, members in families.most_common(1):
        if members > 1:
            return values | {"family": family}
    return values | {"asset": Asset.objects.get(pk=lacking[0])}


def _lacking(coverage: Coverage, topic: Topic) -> list[int]:
    keys = topic.keys
    for line in coverage.gaps:
        if line.topic.keys & keys:
            return line.uncovered_assets
    return coverage.failing_assets(topic)
