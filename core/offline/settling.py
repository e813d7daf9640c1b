"""The supervisor's pages for held entries."""

from django.core.paginator import Paginator
from django.db.models import Case, F, When
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from core.access.pages import Request, open_record, open_site
from core.access.roles import Right
from core.offline.entries import ENTRY_KINDS
from core.offline.holding import apply_entry, dismiss_entry
from core.offline.models import HeldEntry
from core.ui.forms import ReasonForm, done, refusals_as_messages, refusals_on
from core.ui.paging import ROWS_A_PAGE


def held_entries(request: Request, site_id: int) -> HttpResponse:
    """Those to settle in the order in which they came, then the others, the latest first."""
    site = open_site(request, site_id, Right.PLAN_WORK)
    place_in_queue = Case(When(status=HeldEntry.Status.OPEN, then=F("pk")))
    entries = HeldEntry.objects.filter(site=site).select_related("author")
    entries = entries.order_by(place_in_queue.asc(nulls_last=True), "-pk")
    page = Paginator(entries, ROWS_A_PAGE).get_page(request.GET.get("page"))
    rows = [(entry, ENTRY_KINDS[entry.kind].title) for entry in page]
    return render(request, "offline/held_entries.html", {"page": page, "rows": rows})


def held_entry(request: Request, pk: int) -> HttpResponse:
    entry = open_record(request, HeldEntry.objects.all(), pk, Right.PLAN_WORK)
    back = reverse("held-entries", args=[entry.site_id])
    if "apply" in request.POST:
        with refusals_as_messages(request):
            apply_entry(request.user, entry)
            return done(request, back)
        return redirect(entry)
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            dismiss_entry(request.user, entry, form.cleaned_data["reason"])
            return done(request, back)
    context = {"entry": entry, "title": ENTRY_KINDS[entry.kind].title, "form": form}
    return render(request, "offline/held_entry.html", context)
