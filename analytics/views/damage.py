from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from analytics.quality.damage import accept_damage, damage_in, repair_damage
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.ui.forms import refusals_as_messages


def damage(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    if request.method != "POST":
        return render(request, "analytics/damage.html", {"groups": damage_in(site)})
    settle = accept_damage if "accept" in request.POST else repair_damage
    with refusals_as_messages(request):
        settle(request.user, site, request.POST.get("check", ""), request.POST.getlist("keys"))
        messages.success(request, _("Saved."))
    return redirect("damage", site_id)
