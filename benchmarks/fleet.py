"""A seeded fleet, all in one site, which is the hardest case for its pages.

At scale 1: 500 stations of 19 machines, 100,000 failures over ten years, 200,000 orders each with its hours,
10,000 parts and 500,000 movements.
"""

import random
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import chain, islice
from typing import Any

from django.db import connection, transaction
from django.db.models import Model
from django.utils import timezone

from assets.models import Asset, ComponentType
from core.access.models import Site, User
from core.access.roles import Role
from core.access.services.people import add_person
from core.access.services.sites import create_site
from core.catalogues.services import save_entry
from core.numbering.models import Series
from failures.models import Cause, Failure
from inventory.models import Movement, Part, Stock, Store
from inventory.services.stores import save_store
from workorders.models import Charge, OrderLine, WorkOrder

STATIONS = 500
STATION_SIZE = 20
VITAL_MACHINES = 4
FAILURES = 100_000
PARTS = 10_000
MOVEMENTS_A_PART = 50
SPAN = timedelta(days=3650)
OPEN_ORDERS = 1000
TECHNICIANS = 50
Row = dict[str, Any]


def insert(template: Model, rows: Iterable[Row]) -> None:
    """Each row changes the same columns of the template. The ORM would take an hour over the largest fleet."""
    lines = iter(rows)
    meta = template._meta
    first = next(lines)
    fixed = {
        field.column: field.get_db_prep_save(getattr(template, field.attname), connection)
        for field in meta.concrete_fields
        if field.column and field.column not in first
    }
    names = ", ".join(map(connection.ops.quote_name, [*first, *fixed]))
    values = ([*row.values(), *fixed.values()] for row in chain([first], lines))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {meta.db_table} ({names}) FROM STDIN") as copy:
                for each in values:
                    copy.write_row(each)
            cursor.execute(
                f"SELECT setval(pg_get_serial_sequence('{meta.db_table}', 'id'), max(id)) FROM {meta.db_table}"
            )
            return
        marks = ", ".join(["%s"] * (len(first) + len(fixed)))
        while some := list(islice(values, 10_000)):
            cursor.executemany(f"INSERT INTO {meta.db_table} ({names}) VALUES ({marks})", some)


class Fleet:
    def __init__(self, scale: float) -> None:
        self.scale = scale
        self.draw = random.Random(8)
        # Naive, in UTC, which is how both databases take them.
        self.now = timezone.now().replace(tzinfo=None, microsecond=0)
        self.site = create_site(None, code="FLEET", name="Fleet", time_zone="Africa/Dakar", currency="XOF")
        Site.objects.update(recording_since=timezone.now() - SPAN)
        add_person(None, self.site, [Role.ADMIN], username="chief", is_superuser=True)
        self.people = [
            add_person(None, self.site, [Role.TECHNICIAN], username=f"technician{n}").pk
            for n in range(TECHNICIANS)
        ]
        self.assets = range(1, round(STATIONS * scale) * STATION_SIZE + 1)
        self.machines = [pk for pk in self.assets if pk % STATION_SIZE != 1]

    def add_assets(self) -> None:
        def row(pk: int) -> Row:
            place = (pk - 1) % STATION_SIZE
            name = f"Machine {pk}" if place else f"Station {pk}"
            return {
                "id": pk,
                "parent_id": pk - place if place else None,
                "code": f"A{pk}",
                "code_key": f"a{pk}",
                "name": name,
                "search": f"a{pk} {name.lower()}",
                "effect": "needed" if place <= VITAL_MACHINES else "none",
            }

        insert(Asset(site=self.site), map(row, self.assets))

    def _failure_times(self) -> list[tuple[datetime, int]]:
        """Some machines fail far more than others, and each has its own β."""
        draw = self.draw
        counts = dict.fromkeys(self.machines, 0)
        for pk in draw.choices(
            self.machines, [draw.gammavariate(4, 1) for _pk in counts], k=round(FAILURES * self.scale)
        ):
            counts[pk] += 1
        times = []
        for pk, count in counts.items():
            beta = draw.uniform(0.8, 3)
            lives = [draw.weibullvariate(1, beta) for _life in range(count + 1)]
            lives[-1] *= draw.random()
            at = self.now - SPAN
            hour = (SPAN - timedelta(days=3)) / sum(lives)
            for life in lives[:-1]:
                at += life * hour
                times.append((at.replace(second=0, microsecond=0), pk))
        return sorted(times)

    def add_failures(self) -> None:
        draw = self.draw
        self.failures = self._failure_times()
        causes = list(Cause.objects.values_list("pk", flat=True))
        components = [
            save_entry(None, ComponentType(site=self.site), name=f"Component {n}").pk for n in range(40)
        ]

        def row(pk: int, at: datetime, asset: int) -> Row:
            hours = draw.randrange(2, 96) / 4
            text = f"Stopped, code {draw.randrange(1000)}"
            return {
                "id": pk,
                "asset_id": asset,
                "failed_at": at,
                "restored_at": at + timedelta(hours=hours),
                "downtime": hours,
                "repair_time": hours,
                "component_id": draw.choice(components),
                "cause_type_id": draw.choice(causes),
                "description": text,
                "search": text.lower(),
                "cost": draw.randrange(100_000),
                "reported_by_id": draw.choice(self.people),
            }

        template = Failure(site=self.site, status="validated", action="Replaced")
        insert(template, (row(pk, *failure) for pk, failure in enumerate(self.failures, 1)))

    def add_orders(self) -> None:
        """One for each failure, and as many scheduled ones, of which the latest are still to do."""
        draw = self.draw
        site = self.site
        soon = round(OPEN_ORDERS * self.scale)
        work: list[tuple[datetime, int, int | None]] = [
            (*failure, pk) for pk, failure in enumerate(self.failures, 1)
        ]
        work += [
            (
                self.now + (timedelta(days=30) if n < soon else -SPAN) * draw.uniform(0.01, 1),
                draw.choice(self.machines),
                None,
            )
            for n in range(len(work))
        ]
        work.sort(key=lambda order: order[0])
        orders = [(pk, *order, self.people[pk % TECHNICIANS]) for pk, order in enumerate(work, 1)]

        def row(pk: int, at: datetime, asset: int, failure: int | None, _person: int) -> Row:
            is_done = at < self.now
            title = "Repair" if failure else "Inspection"
            end = at + timedelta(hours=2) if is_done else None
            return {
                "id": pk,
                "number": pk,
                "asset_id": asset,
                "failure_id": failure,
                "title": title,
                "search": f"ot-{pk} {title.lower()}",
                "kind": "corrective" if failure else "scheduled",
                "status": "closed" if is_done else "planned",
                "created_at": min(at, self.now),
                "planned_start": at.date(),
                "started_at": at if is_done else None,
                "ended_at": end,
                "done_at": end,
                "hours": 2 if is_done else None,
                "cost": 9000 if is_done else None,
            }

        insert(WorkOrder(site=site, planned_hours=2), (row(*order) for order in orders))
        insert(OrderLine(), ({"id": o[0], "order_id": o[0], "asset_id": o[2]} for o in orders))
        insert(
            WorkOrder.assignees.through(),
            ({"id": o[0], "workorder_id": o[0], "user_id": o[4]} for o in orders),
        )
        insert(
            Charge(site=site, hours=2, amount=9000),
            (
                {"id": o[0], "order_id": o[0], "day": o[1].date(), "person_id": o[4]}
                for o in orders
                if o[1] < self.now
            ),
        )
        Series.objects.create(site=site, name="orders", last=len(orders))

    def add_stores(self) -> None:
        site = self.site
        parts = range(1, round(PARTS * self.scale) + 1)
        store = save_store(None, Store(site=site), name="Main store")
        held = dict.fromkeys(parts, 0)
        insert(
            Part(site=site, price=500),
            (
                {"id": n, "code": f"P{n}", "key": f"p{n}", "name": f"Part {n}", "search": f"p{n} part {n}"}
                for n in parts
            ),
        )

        def movements() -> Iterator[Row]:
            total = MOVEMENTS_A_PART * len(parts)
            for place in range(total):
                stock = place % len(parts) + 1
                change = 30 if held[stock] < 6 else -self.draw.randint(1, 5)
                held[stock] += change
                yield {
                    "id": place + 1,
                    "stock_id": stock,
                    "kind": "receipt" if change > 0 else "issue",
                    "change": change,
                    "value": 500 * change,
                    "balance": held[stock],
                    "at": self.now - SPAN * (1 - place / total),
                }

        insert(Movement(site=site, by=User.objects.get(username="chief")), movements())
        insert(
            Stock(site=site, store=store, computed_on=self.now.date()),
            ({"id": n, "part_id": n, "on_hand": held[n], "book_value": 500 * held[n]} for n in parts),
        )


def build(scale: float) -> None:
    with transaction.atomic():
        if connection.vendor == "postgresql":
            # Checking the foreign keys, one by one at the commit, would take longer than all the rest.
            connection.cursor().execute("SET LOCAL session_replication_role = replica")
        fleet = Fleet(scale)
        fleet.add_assets()
        fleet.add_failures()
        fleet.add_orders()
        fleet.add_stores()
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")
