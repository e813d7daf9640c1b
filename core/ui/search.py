"""One search box for every kind of record. Each app adds its kind when it is ready."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from core.access.models import Site
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.access.scope import may
from core.records import matching
from core.text import name_key

MOST_SHOWN = 8


@dataclass(frozen=True)
class Searchable:
    order: int
    title: object
    right: Right
    records: Callable[[Site], QuerySet[Any]]
    # Its list, which takes the same `search`.
    route: str
    # What is printed on the thing itself. Typing it whole opens the record.
    code: str


SEARCHABLE: list[Searchable] = []


def search(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_ASSETS)
    words = request.GET.get("search", "").replace("\x00", "").strip()
    groups = []
    exact = []
    for kind in sorted(SEARCHABLE, key=lambda kind: kind.order):
        if words and may(request.user, kind.right, site.pk):
            found = list(kind.records(site).filter(matching(words))[: MOST_SHOWN + 1])
            exact += [record for record in found if name_key(getattr(record, kind.code)) == name_key(words)]
            more = (
                reverse(kind.route, args=[site.pk], query={"search": words})
                if len(found) > MOST_SHOWN
                else ""
            )
            groups += [(kind.title, found[:MOST_SHOWN], more)] if found else []
    if len(exact) == 1:
        return redirect(exact[0])
    return render(request, "ui/search.html", {"words": words, "groups": groups})
