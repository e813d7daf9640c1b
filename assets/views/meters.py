from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.filters import MeterReadingFilters
from assets.forms.meters import MeterForm, ReadingForm, VoidReadingForm
from assets.models import Meter, Reading
from assets.pages import open_asset
from assets.registries import METER_CAUTIONS
from assets.services import meters as services
from assets.tables import READING_EXPORT, GaugeReadingTable, ReadingTable
from core.access.pages import Request, asked_record, open_record, open_site
from core.access.roles import Right
from core.access.scope import require
from core.charts.sketch import sketch
from core.offline.outbox import filed, queueable, unfiled
from core.ui.forms import bound, edit_page, form_page, refusals_on
from core.ui.lists import list_page

MOST_DRAWN = 20_000


def detail(request: Request, pk: int) -> HttpResponse:
    meter = open_record(request, Meter.objects.all(), pk, Right.VIEW_ASSETS)
    readings = meter.readings.select_related("taken_by").reverse()
    shown = MeterReadingFilters(request.GET, readings).qs.filter(voided_at=None)
    points = shown.values_list("at", "total" if meter.is_counter else "value")[:MOST_DRAWN]
    return list_page(
        request,
        "assets/meter.html",
        MeterReadingFilters,
        readings,
        ReadingTable if meter.is_counter else GaugeReadingTable,
        READING_EXPORT,
        meter.name,
        meter=meter,
        sketch=sketch([(at, float(value)) for at, value in reversed(list(points))], meter.unit),
    )


def create(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = MeterForm(bound(request))
    save = partial(services.create_meter, request.user, asset)
    return edit_page(request, form, _("Add a meter"), save, asset.get_absolute_url(), lead=asset)


def edit(request: Request, pk: int) -> HttpResponse:
    meter = open_record(request, Meter.objects.all(), pk, Right.EDIT_ASSETS)
    form = MeterForm(bound(request), instance=meter)
    save = partial(services.update_meter, request.user, meter)
    return edit_page(
        request,
        form,
        _("Edit the meter"),
        save,
        meter.get_absolute_url(),
        lead=meter.asset,
        cautions=[caution for find in METER_CAUTIONS for caution in find(meter)],
    )


@queueable
def read(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MAINTAIN_ASSETS)
    meter = asked_record(request, Meter.objects.all(), "meter")
    form = ReadingForm(bound(request), site=site, initial={"meter": meter})
    if form.is_valid():
        with refusals_on(form):
            reading, _is_new = services.record_reading(request.user, **form.cleaned_data)
            return filed(request, reading, _("The reading is recorded."))
    back = meter.get_absolute_url() if meter else reverse("site", args=[site.pk])
    none_yet = _("This site has no meter yet. A supervisor adds them, on each asset's page.")
    cautions = [] if meter or Meter.objects.filter(site=site, is_retired=False).exists() else [none_yet]
    return unfiled(request, form, "reading", back=back, cautions=cautions)


def void(request: Request, pk: int) -> HttpResponse:
    reading = open_record(request, Reading.objects.all(), pk, Right.MAINTAIN_ASSETS)
    if reading.taken_by != request.user:
        require(request.user, Right.CURATE_HISTORY, reading.site_id)
    form = VoidReadingForm(bound(request), reading=reading)
    if form.is_valid():
        with refusals_on(form):
            services.void_reading(request.user, reading, **form.cleaned_data)
            messages.success(request, _("The reading is voided."))
            return redirect(reading)
    lead = f"{reading.meter} · {reading}"
    return form_page(
        request,
        form,
        _("Void the reading"),
        lead=lead,
        submit=_("Void the reading"),
        back=reading.get_absolute_url(),
    )
