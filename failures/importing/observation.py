"""When a file's assets were observed and renewed: as its own sheets say, or else as its rows imply."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.importing.register import Register
from assets.models import Asset
from core.imports.plans import ImportJob
from core.imports.records import Line
from core.imports.related_sheets import Companion
from core.records import check_past, refuse
from core.spreadsheets.fields import Field
from core.spreadsheets.problems import Finding
from failures.models import ObservationPeriod, Renewal
from failures.reading.reader import HistoryFile

ASSET = {"asset": Field(_("Asset code"))}
PERIODS = Companion(
    _("Observation periods"),
    ASSET
    | {
        "start": Field(_("From"), "moment"),
        "end": Field(_("Until"), "moment"),
        "opened_by_failure": Field(_("It may begin with a failure"), "yes_no"),
    },
)
RENEWALS = Companion(
    _("Preventive replacements"),
    ASSET
    | {
        "at": Field(_("Date"), "moment"),
        "uptime": Field(_("Uptime (h)"), "number"),
        "note": Field(_("Note")),
    },
)


class Observation:
    def __init__(self, job: ImportJob, register: Register) -> None:
        self.job = job
        self.register = register
        self.assets: set[Asset] = set()
        self.periods: dict[tuple[int, datetime, datetime], bool] = {}
        self.renewals: dict[tuple[int, datetime], dict[str, Any]] = {}

    def take_rows(self, file: HistoryFile, assets: Mapping[str, Asset]) -> None:
        zone = self.job.site.zone
        covered = {history.name: history.periods[0] for history in file.histories}
        for name, asset in assets.items():
            period = covered.get(name, file.period)
            assert period
            start = period.start.replace(tzinfo=zone)
            end = min(period.end.replace(tzinfo=zone), timezone.now())
            self.periods[asset.pk, start, max(start, end)] = period.opened_by_failure
        for event in file.events:
            if event.failed_at and not event.failed and event.asset in assets:
                self.renewals[assets[event.asset].pk, event.failed_at.replace(tzinfo=zone)] = {
                    "note": event.description[:300],
                    "stated_uptime": event.run_hours,
                }

    def take_sheets(self) -> list[Finding]:
        return PERIODS.read(self.job, self._take_period) + RENEWALS.read(self.job, self._take_renewal)

    def _asset(self, line: Line) -> Asset | None:
        if asset := self.register.find(line.need("asset")):
            self.assets.add(asset)
        return asset

    def _take_period(self, line: Line) -> None:
        start = line.need("start")
        end = line.need("end")
        if end < start:
            raise refuse("end", _("The period must end after it starts."))
        check_past(end=end)
        if asset := self._asset(line):
            self.periods[asset.pk, start, end] = line.get("opened_by_failure", False)

    def _take_renewal(self, line: Line) -> None:
        check_past(at=line.need("at"))
        if asset := self._asset(line):
            uptime = float(line.get("uptime")) if "uptime" in line.values else None
            self.renewals[asset.pk, line.get("at")] = {
                "note": line.get("note", "")[:300],
                "stated_uptime": uptime,
            }

    def write(self) -> None:
        job = self.job
        site = self.job.site
        for stored in ObservationPeriod.objects.filter(site=site).values_list("asset_id", "start", "end"):
            self.periods.pop(stored, None)
        for renewed in Renewal.objects.filter(site=site).values_list("asset_id", "at"):
            self.renewals.pop(renewed, None)
        job.writes.stream(
            ObservationPeriod,
            len(self.periods),
            lambda: (
                ObservationPeriod(
                    site=site,
                    asset_id=pk,
                    start=start,
                    end=end,
                    opened_by_failure=is_opened,
                    source=job.source,
                )
                for (pk, start, end), is_opened in self.periods.items()
            ),
        )
        job.writes.stream(
            Renewal,
            len(self.renewals),
            lambda: (
                Renewal(site=site, asset_id=pk, at=at, source=job.source, **details)
                for (pk, at), details in self.renewals.items()
            ),
        )
