from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from core.access.pages import Request, asked_record
from inventory.models import Part, Stock


def asked_part_and_store(request: Request) -> dict[str, Any]:
    if stock := asked_record(request, Stock.objects.all(), "stock"):
        return {"part": stock.part, "store": stock.store}
    part = asked_record(request, Part.objects.all(), "part")
    fullest = part.stocks.order_by("-on_hand").first() if part else None
    return {"part": part, "store": fullest and fullest.store}


def first_a_store(request: Request) -> HttpResponse:
    messages.warning(request, _("Add a store first."))
    return redirect("stores", request.site.pk)
