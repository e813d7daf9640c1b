"""Carrying a plan out: all of it, or nothing."""

from dataclasses import asdict
from datetime import datetime
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.models import Asset
from assets.services.assets import create_named_assets, lock_tree
from assets.services.items import component_types
from core.access.roles import Right
from core.access.scope import Actor, require
from core.audit.trail import Action, record
from core.records import search_text
from core.text import name_key
from failures.history.events import Event
from failures.importing.plan import ImportPlan, plan_import
from failures.models import Failure, Import, ObservationPeriod, Renewal
from failures.models.analysis import Status
from failures.services.failures import COST_STEP

IMPORTED = Action("import.committed", _("History imported"))

MOST_KEPT_FINDINGS = 2000


@transaction.atomic
def commit_import(
    actor: Actor,
    plan: ImportPlan,
    *,
    create_assets: bool = True,
    parent: Asset | None = None,
    skip_bad_rows: bool = False,
    simulated: bool = False,
) -> Import:
    site, file = plan.site, plan.file
    require(actor, Right.IMPORT, site.pk)
    if file.rows.rejected and not skip_bad_rows:
        raise ValidationError(
            {"skip_bad_rows": _("Some rows cannot be read. Fix them, or choose to leave them out.")}
        )
    # Planned again under the lock: the same file may have been confirmed twice.
    lock_tree(site)
    plan = plan_import(site, file, plan.options, plan.target)
    assets = {name: asset for name, asset in plan.assets.items() if asset}
    missing = [name for name in plan.assets if name not in assets] if create_assets else []
    assets |= zip(
        missing, create_named_assets(actor, site, plan.missing_assets if missing else [], parent), strict=True
    )
    if not assets:
        raise ValidationError(
            {"create_assets": _("None of the file's assets is in the site, so nothing would be stored.")}
        )
    unseen = [(event, mark) for event, mark in plan.unseen if event.asset in assets]
    source = Import.objects.create(
        site=site,
        user=actor,
        file_name=file.name[:255],
        is_simulated=simulated,
        columns=file.columns,
        rows=asdict(file.rows),
        findings=[
            {"code": f.code, "row": f.row, "message": f.message}
            for f in file.findings_by_importance[:MOST_KEPT_FINDINGS]
        ],
        failures_created=len(unseen),
        already_stored=plan.already_stored,
        assets_created=len(missing),
        search=search_text(file.name, actor),
    )
    _store_failures(source, unseen, assets, from_dates=plan.options.uptime_from == "dates")
    _store_observation(source, plan, assets)
    counts = ("failures_created", "already_stored", "assets_created")
    record(actor, IMPORTED, source, {name: (None, getattr(source, name)) for name in counts})
    history_changed(asset.pk for asset in assets.values())
    return source


def _store_failures(
    source: Import, unseen: list[tuple[Event, str]], assets: dict[str, Asset], *, from_dates: bool
) -> None:
    site, zone = source.site, source.site.zone
    components = component_types(site, {event.component for event, _mark in unseen})

    def local(moment: datetime | None) -> datetime | None:
        return moment and moment.replace(tzinfo=zone)

    def failure_of(event: Event, mark: str) -> Failure:
        assert event.failed_at
        failure = Failure(
            site=site,
            asset=assets[event.asset],
            component=components.get(name_key(event.component)),
            description=event.description,
            cause=event.cause,
            action=event.action,
            cost=None if event.cost is None else Decimal(repr(event.cost)).quantize(COST_STEP),
            count=event.count or 1,
            failed_at=event.failed_at.replace(tzinfo=zone),
            repair_started_at=local(event.repair_started_at),
            restored_at=local(event.restored_at),
            date_only=event.date_only,
            end_date_only=event.end_date_only,
            stated_restart=local(event.started_at),
            stated_uptime=event.uptime,
            stated_downtime=event.downtime,
            stated_repair_time=event.repair_time,
            other_date=local(event.other_date),
            uptime_from_dates=from_dates,
            source=source,
            status=Status.IMPORTED,
            source_row=event.source,
            fingerprint=mark,
            is_simulated=source.is_simulated,
        )
        failure.derive(zone)
        return failure

    Failure.objects.bulk_create((failure_of(*pair) for pair in unseen), batch_size=1000)


def _store_observation(source: Import, plan: ImportPlan, assets: dict[str, Asset]) -> None:
    site, zone = source.site, source.site.zone
    covered = {history.name: history.periods[0] for history in plan.file.histories}
    stored = set(ObservationPeriod.objects.filter(site=site).values_list("asset_id", "start", "end"))
    periods = []
    for name, asset in assets.items():
        period = covered.get(name, plan.file.period)
        assert period
        start, end = period.start.replace(tzinfo=zone), min(period.end.replace(tzinfo=zone), timezone.now())
        if (asset.pk, start, end) not in stored:
            stored.add((asset.pk, start, end))
            periods.append(
                ObservationPeriod(
                    site=site,
                    asset=asset,
                    start=start,
                    end=max(start, end),
                    opened_by_failure=period.opened_by_failure,
                    source=source,
                )
            )
    ObservationPeriod.objects.bulk_create(periods, batch_size=1000)
    renewals = [
        Renewal(
            site=site,
            asset=assets[event.asset],
            at=event.failed_at.replace(tzinfo=zone),
            note=event.description[:300],
            stated_uptime=event.run_hours,
            source=source,
        )
        for event in plan.file.events
        if event.failed_at and not event.failed and event.asset in assets
    ]
    Renewal.objects.bulk_create(renewals, ignore_conflicts=True, batch_size=1000)
