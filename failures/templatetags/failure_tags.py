from django import template

from assets.models import Asset
from failures.models import Failure
from failures.selectors import failures_in_branch

register = template.Library()


@register.simple_tag
def latest_failures(asset: Asset) -> list[Failure]:
    return list(failures_in_branch(asset).order_by("-is_open", "-failed_at")[:5])
