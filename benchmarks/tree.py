"""The tree's pages and writes with 100,000 assets, as a ratio to the same with 1,000."""

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

BRANCHING = 10
REPEATS = 7


def median_seconds(work: Callable[[], Any]) -> float:
    times = []
    for _repeat in range(REPEATS):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
        assert getattr(answer, "status_code", 200) == 200
    return statistics.median(times)


def measure(size: int) -> dict[str, float]:
    from django.test import Client
    from django.utils import timezone

    from assets.models import Asset
    from assets.services.assets import update_asset
    from assets.services.copying import copy_branch
    from core.access.services.people import add_person
    from core.access.services.sites import create_site
    from failures.services.failures import record_failure

    site = create_site(None, code=f"S{size}", name="Site")
    levels: list[list[Asset]] = []
    numbers = count()
    while (made := sum(map(len, levels))) < size:
        parents: list[Any] = (
            [parent for parent in levels[-1] for _child in range(BRANCHING)] if levels else [None]
        )
        level = [
            Asset(site=site, parent=parent, code=f"A{next(numbers):06}", name="Pompe")
            for parent in parents[: size - made]
        ]
        for asset in level:
            asset.derive()
        levels.append(Asset.objects.bulk_create(level, batch_size=200))
    root = levels[0][0]
    machine = levels[-2][0]
    leaf = levels[-1][-1]
    client = Client(headers={"Host": "localhost"})
    client.force_login(add_person(None, site, ["supervisor"], username=site.code))
    pages = {
        "Open the tree": f"/sites/{site.pk}/assets/",
        "Expand a node": f"/assets/{levels[1][0].pk}/children/",
        "Search as one types": f"/sites/{site.pk}/assets/suggestions/?q={leaf.code[1:]}",
        "List the assets": f"/sites/{site.pk}/assets/list/",
        "Open a machine": f"/assets/{machine.pk}/",
        "Open the root": f"/assets/{root.pk}/",
    }
    writes: dict[str, Callable[[], Any]] = {
        "Report a failure": lambda: record_failure(None, leaf, failed_at=timezone.now(), description="Leak"),
        "Move a tenth of the tree": lambda: update_asset(
            None, levels[1][0], parent=levels[1][1 + next(numbers) % 2]
        ),
        "Copy a machine": lambda: copy_branch(None, machine, f"C{next(numbers)}", "Copy", None),
    }
    times = {name: median_seconds(work) for name, work in writes.items()}
    return {name: median_seconds(partial(client.get, url)) for name, url in pages.items()} | times


def main() -> None:
    import django
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="cmms.settings", CMMS_DATA_DIR=folder, DATABASE_URL="", REDIS_URL=""
        )
        django.setup()
        call_command("migrate", verbosity=0)
        small = measure(1000)
        large = measure(100_000)
    for name, seconds in large.items():
        print(f"{name:<26}{seconds / small[name]:5.1f} times  ({seconds:.3f} s against {small[name]:.3f} s)")


if __name__ == "__main__":
    main()
