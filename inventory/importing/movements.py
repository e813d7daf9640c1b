"""A file of stock movements or of opening balances, posted in order of time."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import accumulate

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import Right
from core.access.scope import may
from core.imports.plans import ImportJob, ImportPlan
from core.imports.records import NOTHING, Line, Records
from core.imports.signs import Signs
from core.money import in_currency
from core.records import check_past, chunks, refuse
from core.spreadsheets import lexicon, likeness
from core.spreadsheets.fields import Evidence, Field
from core.spreadsheets.naming import Names
from core.spreadsheets.problems import Finding
from core.spreadsheets.profiles import Profile
from core.text import shorten
from inventory.importing import fields
from inventory.importing.balances import Shelves, StoresImporter
from inventory.importing.revaluations import fold_revaluations
from inventory.models import Movement, Stock, Store
from inventory.models.columns import ZERO
from inventory.policies.valuation import PURCHASES
from inventory.services.ledger import check_quantity

Kind = Movement.Kind
WORDS: dict[str, str] = {
    kind: lexicon.values(kind).pattern
    for kind in (Kind.RECEIPT, Kind.ISSUE, Kind.RETURN, Kind.ADJUSTMENT, Kind.OPENING)
}


def _kind_likeness(column: Profile, _evidence: Evidence) -> float:
    return 0.9 if len(column.keys) <= 8 and column.text_share(FIELDS["kind"].choice_of) >= 0.7 else 0.0


def _quantity_likeness(column: Profile, evidence: Evidence) -> float:
    if evidence.has("received", "issued", "on_hand"):
        return 0.0
    is_signed = any(amount < 0 for amount in column.known_amounts) and likeness.is_quantity(column)
    return 0.8 if is_signed else likeness.whole_quantity(column, evidence)


def _is_a_value(column: Profile, evidence: Evidence) -> bool:
    """In a file with no other quantity, "Amount" is the quantity."""
    others = [other for other in evidence.columns[:100] if other is not column and other.numeric >= 0.5]
    return likeness.is_money(column) or any(other.wording.says("quantity in out stock") for other in others)


FIELDS = {
    "at": Field(
        _("Date"),
        "moment",
        names=Names(usual="date", perhaps="day, created", beside="time movement in out task"),
        likeness=likeness.date,
        is_key=True,
    ),
    "time": Field(_("Time of day"), "time", names=Names(usual="time")),
    "code": fields.RECURRING_CODE,
    "name": fields.NAME,
    "store": fields.STORE,
    "kind": Field(
        _("Kind"),
        "choice",
        choices=Kind.choices,
        words=WORDS,
        names=Names(
            usual="type|nature movement|task, movement, movement task, in out", also="type|nature, task"
        ),
        likeness=_kind_likeness,
    ),
    "quantity": Field(
        _("Quantity"),
        "number",
        names=Names(usual="quantity", perhaps="amount", hints="count, total", beside="movement"),
        likeness=_quantity_likeness,
        is_key=True,
    ),
    "received": Field(_("Quantity in"), "number", names=Names(usual="in", beside="quantity stock")),
    "issued": Field(_("Quantity out"), "number", names=Names(usual="out", beside="quantity stock")),
    "on_hand": Field(_("On hand"), "number", names=fields.ON_HAND),
    "unit_cost": fields.PRICE,
    "value": Field(
        _("Amount"), "number", names=Names(usual="value, amount", beside="total"), accepts=_is_a_value
    ),
    "to_store": Field(_("To the store"), "name", names=Names(usual="destination store, destination")),
    "note": Field(_("Note"), names=Names(usual="note", also="cause")),
}
AMOUNTS = ["quantity", "received", "issued", "on_hand"]


@dataclass(slots=True)
class _Move:
    line: Line
    stock: Stock
    kind: str
    change: Decimal
    at: datetime
    to_store: Store | None

    @property
    def mark(self) -> tuple[object, ...]:
        return _mark(self.stock.pk, self.kind, self.change, self.at)

    @property
    def turn(self) -> tuple[datetime, int]:
        """Within one date, what comes in comes before what goes out."""
        if self.kind == Kind.TRANSFER:
            return self.at, 2 if self.change < 0 else 3
        if self.kind == Kind.OPENING:
            return self.at, 0
        if self.kind == Kind.REVERSAL:
            return self.at, 5
        return self.at, 1 if self.change > 0 else 4


def _mark(stock: int, kind: str, change: Decimal, at: datetime) -> tuple[object, ...]:
    return stock, kind, change, None if kind == Kind.OPENING else at.timestamp() // 60


class _Ledger:
    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.shelves = Shelves(job)
        self.now = timezone.now()
        self.records = records = Records(job, ["code", "name"], AMOUNTS)
        self.amounts = [name for name in AMOUNTS[:3] if name in records.matches] or ["on_hand"]
        self.is_signed = any(line.get("quantity", 0) < 0 for line in records.lines)
        issues = [line.get("quantity", 0) for line in records.lines if line.get("kind") == Kind.ISSUE]
        self.issues_are_positive = sum(amount > 0 for amount in issues) > len(issues) / 2
        self.usual_kind: str | None = None
        if (
            "kind" not in records.matches
            and self.amounts in (["quantity"], ["on_hand"])
            and not self.is_signed
        ):
            is_balance = self.amounts == ["on_hand"] or "at" not in records.matches
            self.usual_kind = Kind.OPENING if is_balance else self._kind_of_every_row()
        # Of each stock that has moved: when its opening balance was, or None if it began otherwise.
        self.opened: dict[int, datetime | None] = {}
        self.loose: dict[tuple[object, ...], list[int]] = defaultdict(list)
        # Of each stock, the date of its latest stored movement.
        self.latest: dict[int, datetime] = {}

    def _kind_of_every_row(self) -> str | None:
        records = self.records
        if kind := records.ask("kind", "", len(records.lines)):
            return str(kind)
        sheet = "" if records.table.joined else records.table.sheet or ""
        if kind := FIELDS["kind"].choice_of(sheet):
            message = _("Every row was read as “%(kind)s”, from the name of the sheet.")
            finding = Finding("layout", None, message % {"kind": Kind(kind).label})
        else:
            message = _("The file does not say whether its quantities came in or went out.")
            finding = Finding("unknown_code", None, str(message), "direction")
        records.columns.findings.append(finding)
        return kind or None

    def _moves(self, line: Line) -> list[_Move]:
        amounts = [(name, line.get(name)) for name in self.amounts if line.get(name)]
        if not amounts or line.get("kind") == Kind.PRICING or NOTHING in (self.usual_kind, line.get("kind")):
            if not any(name in line.values for name in self.amounts):
                line.need(self.amounts[0])
            return []
        changes = [self._change(line, name, amount) for name, amount in amounts]
        at = line.get("at", self.now) if changes[0][0] == Kind.OPENING else line.need("at")
        check_past(at=at)
        if min(line.get("unit_cost", 0), 0):
            raise refuse("unit_cost", _("A cost cannot be negative."))
        part = self.shelves.find_part(line.get("code", ""), line.get("name", ""))
        if part is None and not (line.get("name") and line.get("code")):
            raise refuse(
                "code" if line.get("code") else "name",
                _("The site has no such part. Import the parts first."),
            )
        part = part or self.shelves.add_part(self.shelves.new_part(line.values, []))
        stock = self.shelves.stock(part, self.shelves.store(line.get("store", "")))
        other = self.shelves.store(line.get("to_store"), "to_store") if line.get("to_store") else None
        return [
            _Move(line, stock, kind, change, at, other if kind == Kind.TRANSFER else None)
            for kind, change in changes
        ]

    def _change(self, line: Line, name: str, amount: Decimal) -> tuple[str, Decimal]:
        check_quantity(abs(amount), name)
        is_out = (name == "issued") != (amount < 0)
        is_told = name in ("received", "issued") or self.is_signed
        kind = line.get("kind") or self.usual_kind
        if kind == Kind.ISSUE and amount < 0 and (self.issues_are_positive or name == "issued"):
            return Kind.RETURN, -amount
        if not kind and (not is_told or "kind" in self.records.matches):
            raise refuse("kind", _("Nothing says whether it came in or went out."))
        if not kind and is_out:
            kind = Kind.ISSUE
        elif not kind:
            kind = Kind.RETURN if name == "issued" else Kind.RECEIPT
        if kind == Kind.ADJUSTMENT and not may(self.job.actor, Right.APPROVE_STOCK, self.job.site.pk):
            raise refuse("kind", _("Only a supervisor can import a count adjustment."))
        if is_out and kind in (Kind.RECEIPT, Kind.RETURN, Kind.OPENING):
            raise refuse(name, _("A quantity cannot be negative."))
        if kind == Kind.TRANSFER and not is_told:
            line.need("to_store")
        is_leaving = kind == Kind.TRANSFER and line.get("to_store")
        if is_out or is_leaving or kind in (Kind.ISSUE, Kind.SUPPLIER_RETURN):
            return kind, -abs(amount)
        return kind, abs(amount)

    def _unseen(self, moves: list[_Move]) -> list[_Move]:
        stored: Counter[tuple[object, ...]] = Counter()
        for some in chunks(list({move.stock.pk for move in moves if move.stock.pk > 0})):
            rows = (
                Movement.objects.filter(stock__in=some)
                .order_by("pk")
                .values_list("stock", "kind", "change", "at")
            )
            for stock, kind, change, at in rows:
                stored[_mark(stock, kind, change, at)] += 1
                self.opened.setdefault(stock, at if kind == Kind.OPENING else None)
                self.latest[stock] = max(at, self.latest.get(stock, at))
        unseen = []
        for move in moves:
            stored[move.mark] -= 1
            if stored[move.mark] < 0:
                unseen.append(move)
        new_rows = {move.line.row.number for move in unseen}
        for number, line in {move.line.row.number: move.line for move in moves}.items():
            if number not in new_rows:
                self.records.count_known(line)
        return unseen

    def read(self) -> None:
        fold_revaluations(self.records.lines)
        moves: list[_Move] = []
        for line in self.records.lines:
            with self.records.checking(line):
                moves += self._moves(line)
        # An export has the latest first, and its order settles the ties.
        if moves and moves[0].at > moves[-1].at:
            moves.reverse()
        moves = sorted(self._unseen(moves), key=lambda move: move.turn)
        later = list[_Move]()
        past: dict[Stock, list[_Move]] = defaultdict(list)
        for move in moves:
            is_past = move.at < (self.opened.get(move.stock.pk) or move.at) and not move.to_store
            (past[move.stock] if is_past else later).append(move)
        for stock, history in past.items():
            self._post_history(stock, history)
        kept = set[int]()
        for move in later:
            with self.records.checking(move.line):
                self._post(move)
        for move in moves:
            if (row := move.line.row.number) not in self.records.columns.rejections and row not in kept:
                kept.add(row)
                self.records.keep(move.line)
        if past:
            message = _(
                "Parts with movements from before their opening balance: %(count)s. Those count as demand, "
                "and leave the quantity on hand as it is."
            )
            self.records.columns.findings.append(
                Finding("history_before_opening", None, message % {"count": len(past)})
            )

    def _post_history(self, stock: Stock, moves: list[_Move]) -> None:
        """Two adjustments take the stock back to where it must have stood, and forward to where it is."""
        held = stock.on_hand
        changes = [move.change for move in moves]
        note = str(_("History from before the opening balance"))
        if back := max(-sum(changes, ZERO), -held - min(accumulate(changes))):
            self.shelves.post(stock, Kind.ADJUSTMENT, back, None, moves[0].at, note=note, is_stated=True)
        for move in moves:
            with self.records.checking(move.line):
                self._post(move, is_history=True)
        if stock.on_hand != held:
            self.shelves.post(
                stock, Kind.ADJUSTMENT, held - stock.on_hand, None, moves[-1].at, note=note, is_stated=True
            )

    def _post(self, move: _Move, *, is_history: bool = False) -> None:
        line = move.line
        stock = move.stock
        shelves = self.shelves
        if move.kind == Kind.OPENING and stock.pk in self.opened and not is_history:
            raise refuse("kind", _("This part has already moved in this store. Count it instead."))
        if move.to_store == stock.store:
            raise refuse("to_store", _("Choose another store of the same site."))
        price = line.get("unit_cost", stock.part.price if move.kind in (Kind.RECEIPT, Kind.OPENING) else None)
        worth = line.get("value", None if price is None or move.change < 0 else price * move.change)
        value = None if worth is None else in_currency(abs(worth), self.job.site).copy_sign(move.change)
        details: dict[str, object] = {"note": shorten(line.get("note", ""), 300)}
        if move.kind == Kind.REVERSAL and (twins := self.loose[stock.pk, -move.change]):
            details["reverses_id"] = twins[-1]
        elif (
            move.kind == Kind.TRANSFER
            and (twins := self.loose[stock.part_id, move.at, -move.change])
            and move.change > 0
        ):
            details["departure_id"] = twins[-1]
        is_stated = is_history or (value is not None and move.kind not in PURCHASES)
        pk = shelves.post(stock, move.kind, move.change, value, move.at, is_stated=is_stated, **details)
        if len(details) > 1:
            twins.pop()
        if move.kind != Kind.REVERSAL:
            self.loose[stock.pk, move.change].append(pk)
        if move.to_store:
            left = shelves.ledger[-1][1].value
            other = shelves.stock(stock.part, move.to_store)
            shelves.post(other, move.kind, -move.change, left and -left, move.at, departure_id=pk, **details)
        elif move.kind == Kind.TRANSFER:
            self.loose[stock.part_id, move.at, move.change].append(pk)
        if not is_history and move.at < self.latest.get(stock.pk, move.at):
            shelves.late_parts.add(stock.part_id)
        if move.kind != Kind.OPENING:
            self.opened.setdefault(stock.pk, None)


class MovementImporter(StoresImporter):
    code = "movements"
    route = "movements"
    title = _("Stock movements")
    summary = _("Opening balances, and past receipts and issues.")
    guide = _(
        "One row a movement, with its date, its part and its quantity. Its kind, its sign or its column "
        "says whether it came in or went out. With no dates, each row is an opening balance."
    )
    fields = FIELDS
    is_dated = True
    signs = Signs(
        needs=[("code", "name"), ("at",), ("quantity", "received", "issued")],
        fields={"quantity": 0.7, "received": 0.5, "issued": 0.5, "kind": 0.4},
        words="movement",
    )
    models = [Movement]

    def template(self) -> list[str]:
        return [
            str(FIELDS[name].label)
            for name in ("at", "code", "name", "store", "kind", "quantity", "unit_cost", "note")
        ]

    def plan(self, job: ImportJob) -> ImportPlan:
        ledger = _Ledger(job)
        ledger.read()
        plan = ledger.records.plan(**ledger.shelves.close())
        plan.additions += ledger.shelves.new_parts
        kinds = Counter(entry.kind for _stock, entry, _at, _details in ledger.shelves.ledger)
        plan.totals = [(Kind(kind).label, str(count)) for kind, count in kinds.items()]
        return plan
