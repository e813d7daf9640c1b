from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager

from django import forms
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.importing.register import asset_keys, asset_pickers
from assets.models import Asset, Family
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.imports.models import Import
from core.imports.plans import Importer, ImportJob, ImportPlan
from core.imports.signs import Signs
from core.spreadsheets.header_rows import Recognise
from core.spreadsheets.matching import Matching
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.table import Table
from failures.importing.details import READ
from failures.importing.history import HistoryImport
from failures.importing.observation import PERIODS, RENEWALS
from failures.models import Failure, ObservationPeriod, Renewal
from failures.reading.matching import match_history, recogniser
from failures.reading.vocabulary import FIELDS
from failures.services.failures import take_effect

MODELS = [Failure, ObservationPeriod, Renewal]


class FailureImporter(Importer):
    code = "failures"
    right = Right.CURATE_HISTORY
    route = "failures"
    study_route = "upload-study"
    result_panel = "failures/coding/after_import.html"
    title = _("Failures")
    summary = _("A log, or an export of SAP, Maximo, Odoo, ERPNext or Atlas.")
    guide = _(
        "One row a failure, with its date, or one row a run, with its start and its stop. A list of lives "
        "or a table of totals has no dates: it is studied on the spot."
    )
    fields = {**FIELDS, **READ}
    asks = {
        "start": _("Records are complete from"),
        "until": _("Until (that day excluded, unless it is today)"),
        "unit": _("Unit of the durations that state none"),
        "uptime_from": _("Where uptime and dates disagree"),
    }
    usual_sheets = ("Pannes", "Historique", "Breakdowns")
    is_dated = True
    signs = Signs(
        needs=[("failed_at", "year", "uptime", "age", "downtime", "count")],
        fields=dict.fromkeys(["downtime", "repair_time", "uptime", "age", "count"], 0.6)
        | dict.fromkeys(["failed_at", "restored_at", "cause", "action", "component", "description"], 0.25),
        words="failure stop downtime repair corrective",
    )
    companions = [PERIODS.title, RENEWALS.title]
    models = MODELS
    watches = [Asset, Family]

    def template(self) -> list[str]:
        names = [
            _("Asset"),
            _("Failure date"),
            _("Restoration date"),
            _("Downtime (h)"),
            _("Repair time (h)"),
        ]
        return list(map(str, [*names, _("Component"), _("Cause"), _("Description"), _("Action"), _("Cost")]))

    def recogniser(self, options: ReadOptions) -> Recognise:
        return recogniser(options.columns)

    def resemblance(self, table: Table, matching: Matching) -> float:
        """The details of a failure sheet take only the columns that the history leaves."""
        history = match_history(table, ReadOptions())
        return max(self.signs.score(table, history), self.signs.score(table, matching))

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        return {"asset": asset_keys(site)}

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        return asset_pickers(site)

    def plan(self, job: ImportJob) -> ImportPlan:
        return HistoryImport(job).plan()

    def landing(self, source: Import) -> str:
        assets = list(source.made(Failure).values_list("asset", flat=True).distinct()[:2])
        if len(assets) == 1:
            return reverse("asset-study", args=assets)
        return reverse("dashboard", args=[source.site_id]) if assets else ""

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        assets = {
            pk for model in MODELS for pk in source.made(model).values_list("asset", flat=True).distinct()
        }
        down = set(source.made(Failure).filter(is_open=True).values_list("asset", flat=True))
        yield
        history_changed(assets)
        take_effect(*down)
