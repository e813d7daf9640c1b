from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.pages import Request, open_site
from core.access.roles import Right
from core.ui.forms import refusals_as_messages
from inventory.models import Count
from inventory.services.count_approvals import approve_counts


@require_POST
def approve(request: Request, site_id: int) -> HttpResponse:
    """“Approve all” sends the counts that the page showed, so one made since is not approved unseen."""
    site = open_site(request, site_id, Right.APPROVE_STOCK)
    sent = request.POST["shown"].split(",") if "shown" in request.POST else request.POST.getlist("counts")
    ids = {int(pk[:18]) for pk in sent if pk.isdecimal()}
    counts = list(Count.objects.filter(site=site, pk__in=list(ids)))
    if len(counts) != len(ids):
        raise Http404(_("There is no such record in your sites."))
    with refusals_as_messages(request):
        approved = approve_counts(request.user, counts)
        messages.success(request, _("Counts approved: %(count)s.") % {"count": len(approved)})
    return redirect("stock-counts", site.pk)
