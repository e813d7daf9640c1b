from datetime import timedelta

from django import template
from django.utils import timezone

from assets.models import Asset, Item
from core.access.models import Site, User
from core.imports.models import Import
from failures.coding.fields import COMPONENT
from failures.coding.suggested import suggested
from failures.models import Failure
from failures.models.analysis import SheetStatus
from failures.selectors import failures_in_branch, listed_failures

FRESH_FOR = timedelta(hours=1)

register = template.Library()
register.filter(suggested)


@register.simple_tag
def uncoded_failures(site: Site, source: Import | None = None) -> int:
    failures = COMPONENT.uncoded(site)
    return (failures.filter(source=source) if source else failures).count()


@register.simple_tag
def freshly_imported_uncoded(site: Site) -> int:
    """For the pages on which an import ends."""
    imports = Import.objects.filter(site=site, kind="failures", created_at__gte=timezone.now() - FRESH_FOR)
    source = imports.filter(state=Import.State.DONE, is_simulated=False).order_by("-pk").only("pk").first()
    return uncoded_failures(site, source) if source else 0


@register.simple_tag
def latest_failures(asset: Asset) -> list[Failure]:
    return list(failures_in_branch(asset).order_by("-is_open", "-failed_at")[:5])


@register.simple_tag
def failures_of_item(item: Item) -> list[Failure]:
    return list(listed_failures().filter(item=item)[:50])


@register.simple_tag
def open_failures(site: Site) -> list[Failure]:
    return list(listed_failures().filter(site=site, is_open=True)[:20])


@register.simple_tag
def sheets_to_analyse(site: Site, user: User) -> list[Failure]:
    return list(
        listed_failures().filter(site=site, reported_by=user, is_open=False, status=SheetStatus.REPORTED)[:10]
    )


@register.simple_tag
def sheets_to_validate(site: Site) -> int:
    return Failure.objects.standing().filter(site=site, status=SheetStatus.ANALYSED, is_open=False).count()
