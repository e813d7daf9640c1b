from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analytics.indicators.recompute import refresh_if_small
from analytics.indicators.selectors import freshness_of
from analytics.quality import services
from analytics.quality.flaws import TOPICS, Quality
from analytics.views.freshness import polled
from assets.models import Asset
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.catalogues.fields import entry_field
from core.formats import BLANK
from core.records import chunks
from core.ui.forms import bound, refusals_as_messages
from core.ui.lists import Export, export_name, exported
from core.ui.paging import ROWS_A_PAGE
from failures.models import Cause, Failure

EXPORT: Export[Any] = [
    (gettext_lazy("Reference"), lambda flaw: flaw.failure.reference),
    (gettext_lazy("Asset code"), lambda flaw: flaw.failure.asset.code),
    (gettext_lazy("Failure date"), lambda flaw: flaw.failure.failed_at),
    (gettext_lazy("Finding"), lambda flaw: flaw.message),
]


def quality(request: Request, site_id: int) -> Any:
    site = open_site(request, site_id, Right.CURATE_HISTORY)
    assets = Asset.objects.filter(site=site)
    found = Quality(site)
    form = forms.Form(bound(request))
    if request.htmx:
        return polled(request, freshness_of(assets))
    form.fields["cause"] = entry_field(Cause, site, _("Cause"), BLANK)
    if form.is_valid():
        _mend(request, form.cleaned_data["cause"])
        return redirect(request.get_full_path())
    refresh_if_small(assets)
    ids = {topic: found.ids(topic) for topic in TOPICS}
    topic = request.GET.get("topic", "")
    topic = topic if topic in TOPICS else next((name for name in TOPICS if ids[name]), "dates")
    if name := export_name(request, TOPICS[topic][0]):
        return exported(
            (flaw for some in chunks(ids[topic]) for flaw in found.flaws(topic, some)), EXPORT, name
        )
    page = Paginator(ids[topic], ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "topics": [(name, title, len(ids[name])) for name, (title, _advice) in TOPICS.items()],
        "topic": topic,
        "advice": TOPICS[topic][1],
        "page": page,
        "flaws": found.flaws(topic, list(page)),
        "form": form,
        "freshness": freshness_of(assets),
    }
    return render(request, "analytics/quality.html", context)


def _mend(request: Request, cause: Cause | None) -> None:
    ticked = [int(pk[:18]) for pk in request.POST.getlist("failures") if pk.isdecimal()]
    failures = list(Failure.objects.filter(site=request.site, pk__in=ticked).order_by("pk"))
    topic = request.POST.get("accept")
    if not failures or not (topic in TOPICS or cause):
        messages.error(request, _("Choose a cause.") if failures else _("Tick at least one failure."))
        return
    with refusals_as_messages(request):
        if topic in TOPICS:
            services.accept(request.user, failures, topic)
        elif cause:
            services.give_cause(request.user, failures, cause)
        messages.success(request, _("Saved."))
