"""The site's parts, stores and stocks as a file names them, and the ledger as it would become."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Model
from django.utils import timezone
from django.utils.translation import gettext as _

from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.catalogues.models import Company
from core.columns import LARGEST_AMOUNT
from core.imports.models import Import
from core.imports.plans import Importer, ImportJob
from core.imports.records import fill
from core.imports.staging import Staged
from core.jobs.dispatch import nudge
from core.records import Conflict, refuse, search_text
from core.text import free_code, name_key, shorten
from inventory.models import Alert, MergedPart, Movement, Part, PartsListLine, Stock, Store
from inventory.models.columns import ZERO
from inventory.policies.valuation import PURCHASES
from inventory.services.balances import check_open, lock_stores, mark_stale
from inventory.services.ledger import LedgerEntry, entries_for

BALANCES = ["on_hand", "book_value", "is_unpriced", "computed_on"]


def check_worth(amount: Decimal) -> None:
    if amount > LARGEST_AMOUNT:
        raise refuse("quantity", _("This quantity is too large."))


class Shelves:
    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.site = job.site
        self.by_code: dict[str, Part] = {}
        self.by_name: dict[str, list[Part]] = defaultdict(list)
        for part in Part.objects.filter(site=job.site):
            self._enter(part)
        for key, kept_key in MergedPart.objects.filter(site=job.site).values_list("key", "part__key"):
            self.by_code.setdefault(key, self.by_code[kept_key])
        self.stores = list(Store.objects.filter(site=job.site))
        self.stocks = {
            (stock.part_id, stock.store_id): stock for stock in Stock.objects.filter(site=job.site)
        }
        self.ledger: list[tuple[int, LedgerEntry, datetime, dict[str, Any]]] = []
        self.moved: set[Stock] = set()
        # The ids of those that get a movement from before one that is stored.
        self.late_parts: set[int] = set()

    def _enter(self, part: Part) -> None:
        part.site = self.site
        self.by_code[part.key] = part
        self.by_name[name_key(part.name)].append(part)

    def find_part(self, code: str, name: str) -> Part | None:
        """A lone column may hold either."""
        if code and name:
            return self.by_code.get(name_key(code))
        if not (key := name_key(code or name)):
            raise refuse("code", _("It cannot be left empty."))
        named = [self.by_code[key]] if key in self.by_code else self.by_name.get(key, [])
        if len(named) > 1:
            raise refuse(
                "code" if code else "name", _("Several parts have this name. Give the code instead.")
            )
        return named[0] if named else None

    def new_part(self, values: dict[str, Any], names: Sequence[str], taken: set[str] | None = None) -> Part:
        """Checked, and not yet added."""
        name = values.get("name") or values["code"]
        part = Part(site=self.site)
        code = values.get("code") or free_code(name, "P", self.by_code, taken or ())
        fill(part, values | {"code": code, "name": name}, ["code", "name", *names])
        part.derive()
        return part

    def add_part(self, part: Part) -> Part:
        self._enter(self.job.writes.add(part))
        return part

    def store(self, name: str, field: str = "store") -> Store:
        key = name_key(shorten(name, 120))
        found = [
            store
            for store in self.stores
            if (key in (name_key(store.name), name_key(store.code)) if key else not store.is_closed)
        ]
        if len(found) > 1:
            raise refuse(field, _("The site has several stores. Say which in a column."))
        if not found:
            title = shorten(name, 120) or _("Main store")
            found = [self.job.writes.add(Store(site=self.site, name=title, search=search_text(title)))]
            self.stores += found
        check_open(found[0], field)
        return found[0]

    def stock(self, part: Part, store: Store) -> Stock:
        if (part.pk, store.pk) not in self.stocks:
            self.stocks[part.pk, store.pk] = self.job.writes.add(Stock())
        stock = self.stocks[part.pk, store.pk]
        stock.site = self.site
        stock.part = part
        stock.store = store
        return stock

    def post(
        self, stock: Stock, kind: str, change: Decimal, value: Decimal | None, at: datetime, **details: Any
    ) -> int:
        """Gives the id by which another of the file's movements can refer to it."""
        worth = (
            abs(change) * (stock.average_cost or stock.part.price or ZERO) if value is None else abs(value)
        )
        if change > 0:
            check_worth(max(stock.on_hand + change, stock.book_value + worth))
        details["is_unpriced"] = kind in PURCHASES and value is None and stock.part.price is None
        *pricing, entry = entries_for(stock, kind, change, value)
        self.ledger += [*((stock.pk, each, at, {}) for each in pricing), (stock.pk, entry, at, details)]
        stock.computed_on = None
        self.moved.add(stock)
        return -len(self.ledger)

    def close(self) -> dict[str, Any]:
        """Gives the plan's details."""
        job = self.job
        now = timezone.now()
        job.writes.change(Stock, BALANCES, self.moved)
        job.writes.stream(
            Movement,
            len(self.ledger),
            lambda: (
                Movement(
                    site_id=job.site.pk,
                    stock_id=pk,
                    at=at,
                    by=job.actor,
                    recorded_at=now,
                    **entry._asdict(),
                    **details,
                )
                for pk, entry, at, details in self.ledger
            ),
        )

        def finish(_staging: Staged) -> None:
            Part.objects.filter(pk__in=list(self.late_parts)).update(awaits_revaluation=True)
            nudge("stock")

        stores = list(map(str, job.writes.new.get(Store, [])))
        return {"finish": finish, "additions": [(_("Stores"), stores)] if stores else []}

    @property
    def new_parts(self) -> list[tuple[object, list[str]]]:
        names = list(map(str, self.job.writes.new.get(Part, [])))
        return [(_("Parts"), names)] if names else []


class StoresImporter(Importer):
    right = Right.KEEP_STOCK
    watches: Sequence[type[Model]] = [Part, Store, Stock, Movement, PartsListLine, Company]

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        stores = Store.objects.filter(site=site).values_list("name", flat=True)
        return {
            "code": set(Part.objects.filter(site=site).values_list("key", flat=True)),
            "store": set(map(name_key, stores)),
        }

    def lock(self, site: Site) -> None:
        lock_stores(site.pk)

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        made = source.made(Movement)
        stocks = Stock.objects.filter(pk__in=made.values("stock"))
        later = Movement.objects.filter(stock__in=stocks, pk__gt=made.order_by("pk").values("pk")[:1])
        if newer := later.exclude(pk__in=made).first():
            raise Conflict(_("“%(name)s” has moved since this import.") % {"name": newer.stock})
        moved = list(stocks.exclude(pk__in=source.made(Stock) if Stock in self.models else []))
        listed = Stock.objects.filter(part__in=source.made(PartsListLine).values("part"))
        mark_stale(listed)
        # They follow from a stock's level, and nobody made them.
        Alert.objects.filter(stock__in=source.made(Stock)).delete()
        yield
        for stock in moved:
            left = list(Movement.objects.filter(stock=stock).values_list("change", "value"))
            on_hand = sum((change for change, _value in left), ZERO)
            value = left[0][1] if left else ZERO
            Stock.objects.filter(pk=stock.pk).update(
                on_hand=on_hand,
                book_value=sum((value or ZERO for _change, value in left), ZERO),
                is_unpriced=value is None and on_hand > 0,
                computed_on=None,
            )
