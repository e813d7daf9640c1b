"""The menu. Each app adds its entries when it is ready, and a person sees those that their role allows."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse

from core.access.models import Site, User
from core.access.pages import Request, current_site
from core.access.roles import Right
from core.access.scope import may

PHONE_ENTRIES = 4
LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class MenuEntry:
    order: int
    label: object
    icon: str
    # A route that takes the id of the site, or of the record whose tab this is.
    route: str
    right: Right
    # The start of the names of the other routes that belong under this entry.
    covers: tuple[str, ...] = ()
    # Those who hold this right have a fuller page for the same purpose.
    unless: Right | None = None

    def suits(self, user: User, site_id: int) -> bool:
        return may(user, self.right, site_id) and not (self.unless and may(user, self.unless, site_id))


@dataclass(frozen=True)
class Link:
    label: object
    icon: str
    url: str
    is_current: bool


MENU: list[MenuEntry] = []
# Templates of the technician's home page, each with its place.
TODAY_PANELS: list[tuple[int, str]] = []


def links_for(request: Request, entries: list[MenuEntry], site_id: int, pk: int) -> list[Link]:
    route = (request.resolver_match.url_name or "") if request.resolver_match else ""
    allowed = [e for e in sorted(entries, key=lambda e: e.order) if e.suits(request.user, site_id)]
    exact = next((entry for entry in allowed if entry.route == route), None)
    current = exact or next((entry for entry in allowed if route.startswith(entry.covers)), None)
    return [Link(e.label, e.icon, reverse(e.route, args=[pk]), e is current) for e in allowed]


def menu_for(request: Request, site: Site) -> list[Link]:
    return links_for(request, MENU, site.pk, site.pk)


def page_frame(request: Request) -> dict[str, Any]:
    """What every page's frame needs. `can` holds the rights in the current site, by name."""
    user = getattr(request, "user", None)
    site = current_site(request) if user and user.is_authenticated else None
    if site is None:
        return {"is_demo": settings.DEMO}
    menu = menu_for(request, site)
    return {
        "is_demo": settings.DEMO,
        "is_local_address": not settings.DEMO and urlsplit(settings.BASE_URL).hostname in LOOPBACK,
        "current_site": site,
        "menu": menu,
        "phone_menu": menu[:PHONE_ENTRIES],
        "can": {right.name.lower(): may(request.user, right, site.pk) for right in Right},
    }
