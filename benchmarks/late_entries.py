"""A backdated movement on a long ledger, in one run on SQLite: `python -m benchmarks.late_entries`."""

import time
from collections.abc import Callable
from datetime import timedelta
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.installations import measure

ROUNDS = 9
# The first is the longest ledger that is valued while its user waits.
LENGTHS = (900, 10_000)


def build(movements: int) -> None:
    """Receipts of ten at changing prices, each followed by an issue of five."""
    from django.core.management import call_command
    from django.db import connection, transaction
    from django.utils import timezone

    from benchmarks.fleet import insert
    from core.access.roles import Role
    from core.access.services.people import add_person
    from core.access.services.sites import create_site
    from inventory.models import Movement, Part, Stock, Store
    from inventory.services.parts import save_part
    from inventory.services.revaluation import revalue
    from inventory.services.stores import save_store

    call_command("migrate", verbosity=0)
    now = timezone.now().replace(tzinfo=None)
    with transaction.atomic():
        site = create_site(None, code="B", name="Bench", time_zone="UTC")
        add_person(None, site, [Role.STOREKEEPER], username="keeper")
        part = save_part(None, Part(site=site), code="S", name="Seal")
        store = save_store(None, Store(site=site), name="Main")
        on_hand = 0
        value = 0
        rows = []
        for number in range(movements):
            is_receipt = number % 2 == 0
            change = 10 if is_receipt else -5
            cents = 1000 * (50 + number % 7) if is_receipt else -round(value * 5 / on_hand)
            on_hand += change
            value += cents
            rows.append(
                {
                    "kind": "receipt" if is_receipt else "issue",
                    "change": change,
                    "value": cents / 100,
                    "balance": on_hand,
                    "at": now - timedelta(hours=movements - number),
                }
            )
        stock = Stock.objects.create(site=site, part=part, store=store, on_hand=on_hand)
        insert(Movement(site=site, stock=stock, recorded_at=timezone.now()), rows)
        revalue(None, part)
    connection.cursor().execute("ANALYZE")


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def backdating() -> dict[str, float]:
    """Each is an issue, dated ten days ago."""
    from django.test import Client
    from django.urls import reverse
    from django.utils import timezone

    from core.access.models import User
    from inventory.models import Stock
    from inventory.tasks import recompute_stocks

    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(username="keeper"))
    stock = Stock.objects.get()
    url = reverse("movement-issue", args=[stock.site_id])
    day = timezone.localdate() - timedelta(days=10)
    typed = {"part": stock.part_id, "store": stock.store_id, "quantity": 3, "at_date": day.isoformat()}
    timings: dict[str, list[float]] = {"empty": [], "answer": [], "background": []}
    for _round in range(ROUNDS):
        timings["empty"].append(_seconds(lambda: client.get(reverse("menu"))))
        timings["answer"].append(_seconds(lambda: client.post(url, typed)))
        timings["background"].append(_seconds(recompute_stocks))
    assert Stock.objects.get().on_hand == stock.on_hand - 3 * ROUNDS
    return {name: median(seconds) for name, seconds in timings.items()}


def main() -> None:
    from tests.processes import environment

    for length in LENGTHS:
        with TemporaryDirectory() as folder:
            env = environment(folder, REDIS_URL="")
            measure(env, "late_entries.build", length)
            found = measure(env, "late_entries.backdating")
        print(
            f"{length:,} movements: answered in {found['answer'] / found['empty']:.1f} times an empty page "
            f"({found['answer']:.2f} s), then {found['background']:.1f} s in the background"
        )


if __name__ == "__main__":
    main()
