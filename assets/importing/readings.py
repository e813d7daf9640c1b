"""A file of meter readings. They take their places among those that are stored."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from copy import copy

from django import forms
from django.utils.translation import gettext_lazy as _

from assets.importing.reading_fields import FIELDS, only_rises
from assets.importing.register import Register, asset_keys, asset_pickers
from assets.importing.wide_readings import DATE_PARTS, WideReadings, unit_of
from assets.models import Asset, Meter, Reading
from assets.services import meters
from assets.services.counter_changes import CHANGE_FIELDS, hand_on_change, move_change, tell_one_change
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.imports.models import Import
from core.imports.plans import Importer, ImportJob, ImportPlan
from core.imports.records import Line, Records, fill
from core.imports.signs import Signs
from core.imports.staging import Staged
from core.records import refuse, search_text
from core.spreadsheets.matching import Matching
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.table import Table
from core.text import name_key


def new_meter(site: Site, name: str, unit: str) -> Meter:
    meter = Meter(site=site, kind=meters.kind_for(unit))
    usual = meters.usual_unit(unit)
    fill(meter, {"name": name or str(meters.USUAL_NAMES.get(usual, unit)), "unit": usual})
    meter.search = search_text(meter.name)
    return meter


class Meters:
    """The site's, and those that the import adds."""

    def __init__(self, job: ImportJob, register: Register) -> None:
        self.job = job
        self.of_asset = defaultdict[int, list[Meter]](list)
        for meter in Meter.objects.filter(site=job.site):
            meter.site = job.site
            meter.asset = register.stored[meter.asset_id]
            self.of_asset[meter.asset_id].append(meter)

    def in_unit(self, asset: Asset, unit: str) -> list[Meter]:
        key = name_key(meters.usual_unit(unit)).rstrip("s")
        return [
            m
            for m in self.of_asset[asset.pk]
            if not m.is_retired and key in ("", name_key(m.unit).rstrip("s"))
        ]

    def add(self, asset: Asset, name: str, unit: str) -> Meter:
        meter = new_meter(self.job.site, name, unit)
        meter.asset = asset
        self.of_asset[asset.pk].append(self.job.writes.add(meter))
        return meter

    def get(self, asset: Asset, name: str, unit: str) -> Meter:
        alike = self.in_unit(asset, unit)
        found = [m for m in self.of_asset[asset.pk] if name_key(m.name) == name_key(name)] if name else alike
        if len(found) > 1:
            raise refuse("meter", _("This asset has several meters. Say which."))
        if found and not found[0].is_retired and found[0] not in alike:
            raise refuse("unit", _("This meter is read in %(unit)s."), unit=found[0].unit)
        if not found and not unit:
            raise refuse("unit", _("The asset has no such meter yet, and a new one needs its unit."))
        return found[0] if found else self.add(asset, name, unit)

    @property
    def additions(self) -> list[tuple[object, list[str]]]:
        names = [
            f"{meter.asset.name} · {meter.name} ({meter.unit})"
            for meter in self.job.writes.new.get(Meter, [])
        ]
        return [(_("Meters"), names)] if names else []


def _mark(reading: Reading) -> tuple[int, object]:
    return int(reading.at.timestamp() // 60), reading.value


def _tells_earlier(reading: Reading, following: Reading, rows: list[Reading]) -> bool:
    """Whether it tells the change of a stored reading. A file that shows a second one means two."""
    if not tell_one_change(reading, following):
        return False
    between = [row for row in rows if reading.at < row.at <= following.at]
    return not any(row.change or row.value > following.value for row in between)


def _merged(records: Records, meter: Meter, new: list[tuple[Line, Reading]]) -> list[Reading]:
    """All of its readings in order, each with its total. A new one that the others contradict is rejected."""
    stored = list(Reading.objects.filter(meter=meter.pk))
    known = Counter(map(_mark, stored))
    stored = [reading for reading in stored if not reading.voided_at]
    merged: list[Reading] = []
    following = stored[::-1]
    rows = [reading for _line, reading in new]
    firsts: dict[object, Line] = {}

    def append(reading: Reading) -> None:
        reading.total = meters.total_after(meter, merged[-1] if merged else None, reading, "value")
        merged.append(reading)

    for line, reading in sorted(new, key=lambda pair: (pair[1].at, pair[1].value)):
        if known[_mark(reading)] > 0:
            known[_mark(reading)] -= 1
            records.count_known(line)
            continue
        if (first := firsts.setdefault(_mark(reading), line)) is not line:
            records.note_repeat(line, first)
        while following and following[-1].at <= reading.at:
            append(following.pop())
        with records.checking(line):
            if following:
                next_one = copy(following[-1])
                if _tells_earlier(reading, next_one, rows):
                    move_change(to=reading, following=next_one)
                meters.total_after(meter, reading, next_one, "value", reading)
            append(reading)
            if following:
                following[-1] = next_one
            records.keep(line)
    while following:
        append(following.pop())
    return merged


class ReadingImporter(Importer):
    code = "readings"
    right = Right.EDIT_ASSETS
    route = "asset-list"
    title = _("Meter readings")
    summary = _("Running hours, kilometres, temperatures.")
    guide = _(
        "One row a reading, with its asset, its date and its value. A meter that the asset lacks is added, "
        "and needs its unit."
    )
    fields = FIELDS
    asks = {"start": _("Date of the readings, if the file gives none")}
    usual_sheets = ("Compteurs", "Relevés", "Index", "Meters", "Readings")
    signs = Signs(
        needs=[("at",), ("value",)], fields={"meter": 0.4, "unit": 0.2}, words="reading meter odometer"
    )
    models = [Reading]
    watches = [Asset, Meter]

    def template(self) -> list[str]:
        return [str(field.label) for name, field in FIELDS.items() if name not in DATE_PARTS]

    def resemblance(self, table: Table, matching: Matching) -> float:
        return self._resemblance_of_columns(table, matching) + 1.2 * only_rises(table, matching.columns)

    def _resemblance_of_columns(self, table: Table, matching: Matching) -> float:
        layout = WideReadings(ReadOptions(), (), has_target=True)
        reshaped = layout(table, table.rows[:20], matching)
        if not reshaped or not {"at", "value"} <= reshaped.matching.columns.keys():
            return super().resemblance(table, matching)
        measures = reshaped.sources.get("value") or [matching.columns["value"]]
        has_units = any(unit_of(table.headers[index]) not in ("", "h", "min") for index in measures)
        return 0.9 + 0.5 * has_units + 0.4 * (len(measures) > 2) + self.signs.word_score(table)

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        return {"asset": asset_keys(site)}

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        return asset_pickers(site)

    def lock(self, site: Site) -> None:
        list(Meter.objects.filter(site=site).order_by("pk").select_for_update(no_key=True).values_list("pk"))

    def plan(self, job: ImportJob) -> ImportPlan:
        register = Register(job)
        found = Meters(job, register)
        names = {
            name_key(meter.name) for meters_of_asset in found.of_asset.values() for meter in meters_of_asset
        }
        layout = WideReadings(
            job.options, job.known["asset"], has_target=bool(register.target), site_meters=names
        )
        records = Records(job, ["at"], ["value"], *[["asset"]] * (not register.target), layout=layout)
        header = records.table.headers[records.matches["value"]]
        is_plain = not records.is_made("value")
        stated = layout.unit_for(header) if is_plain and "unit" not in records.matches else ""
        stated = stated or (unit_of(header) if is_plain else "")
        by_meter: dict[Meter, list[tuple[Line, Reading]]] = defaultdict(list)
        for line in records.lines:
            with records.checking(line):
                reading = Reading(site=job.site, at=line.need("at"), value=line.need("value"))
                fill(reading, line.values, ["value", "change", "started_from", "note"])
                if asset := register.get(line.get("asset", "")):
                    reading.meter = found.get(asset, line.get("meter", ""), line.get("unit", stated))
                    meters.check_reading(reading)
                    by_meter[reading.meter].append((line, reading))
        if records.columns.rejections or job.options.meanings.get("unit"):
            records.questions += layout.unit_questions()
        stored = []
        for meter, new in by_meter.items():
            merged = _merged(records, meter, new)
            stored += [reading for reading in merged if reading.pk and meter.is_counter]
            for reading in merged:
                if not reading.pk:
                    job.writes.add(reading)
            meter.last_reading = merged[-1] if merged else None
        job.writes.change(Reading, ["total", *CHANGE_FIELDS], stored)
        job.writes.change(Meter, ["last_reading"], by_meter)

        def finish(_staging: Staged) -> None:
            register.settle()
            meters.tell_of_readings([meter for meter in by_meter if meter.pk > 0])

        return register.complete(records.plan(additions=found.additions, finish=finish))

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        read = list(Meter.objects.filter(pk__in=source.made(Reading).values("meter")))
        changes = list(source.made(Reading).exclude(change="").order_by("-at"))
        yield
        for reading in changes:
            hand_on_change(reading, was_changed=True)
        for meter in read:
            meters.settle_meter(meter, None, "value")
