"""Reading the field data, and importing the records that are simulated from it."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from assets.models import Meter
from assets.services.meters import record_reading
from core.access.models import Site, User
from core.access.roles import Role
from core.imports.committing import plan_file, store_now
from core.imports.plans import Choices
from core.spreadsheets.options import ReadOptions

DATA = Path(__file__).parent / "data"
COLUMNS = [
    "asset",
    "started_at",
    "failed_at",
    "restored_at",
    "repair_time (h)",
    "component",
    "cause",
    "action",
    "cost",
    "stopped",
]

People = Mapping[Role, User]
SimulatedRow = dict[str, object]


def field_rows(name: str) -> list[list[str]]:
    header, *lines = (DATA / name).read_text(encoding="utf-8").splitlines()
    return list(csv.reader(lines, delimiter=";" if ";" in header else ","))


def standard(model: Any, site: Site, name: str) -> Any:
    """An entry that came with the site, by its English name."""
    return model.objects.get(site=site, name=name)


def simulate_readings(actor: User, meter: Meter, every_days: int, values: Sequence[float]) -> None:
    """The last is of this morning."""
    today = meter.site.now().date()
    for age, value in zip(range(len(values) - 1, -1, -1), values, strict=True):
        at = meter.site.midnight(today - timedelta(days=age * every_days))
        record_reading(actor, meter, at=at, value=Decimal(f"{value:.1f}"), is_simulated=True)


def wall_clock(day: date, hours: float = 0) -> datetime:
    return datetime(day.year, day.month, day.day) + timedelta(minutes=round(60 * hours))


def import_simulated(actor: User, site: Site, name: str, rows: Iterable[SimulatedRow], start: date) -> None:
    """They cover `start` to this morning, where live recording takes over."""
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    writer.writerows(rows)
    options = ReadOptions(start=start, until=site.now().date())
    choices = Choices(reading=options, create_missing=False)
    store_now(plan_file(actor, site, "failures", text.getvalue().encode(), name, choices), simulated=True)
