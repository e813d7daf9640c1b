"""The pooled studies against the assets' own, in one run on SQLite: `python -m benchmarks.pooling`.

Each asset has three components and about ten failures.
"""

import random
import time
from collections.abc import Callable
from datetime import timedelta
from tempfile import TemporaryDirectory

from benchmarks.installations import measure

ASSETS = 10_000
FAMILY_SIZE = 20
SPAN_DAYS = 1825
# Each component's shape. Their scale is about 600 days.
SHAPES = (3.0, 1.0, 0.7)


def build(assets: int, family_size: int) -> None:
    from django.core.management import call_command
    from django.db import connection, transaction
    from django.utils import timezone

    from assets.models import Asset, ComponentType, Family
    from benchmarks.fleet import insert
    from core.access.models import Site
    from core.access.services.sites import create_site
    from core.catalogues.services import save_entry
    from failures.models import Failure

    call_command("migrate", verbosity=0)
    draw = random.Random(3)
    start = timezone.now() - timedelta(days=SPAN_DAYS)
    with transaction.atomic():
        site = create_site(None, code="B", name="Bench", time_zone="UTC")
        Site.objects.update(recording_since=start)
        families = [
            save_entry(None, Family(site=site), name=f"F{n}").pk for n in range(assets // family_size)
        ]
        components = [save_entry(None, ComponentType(site=site), name=f"C{n}").pk for n in range(len(SHAPES))]
        ids = range(1, assets + 1)
        names = ({"id": pk, "code": pk, "code_key": pk, "name": f"M{pk}"} for pk in ids)
        insert(
            Asset(site=site), (row | {"family_id": families[n // family_size]} for n, row in enumerate(names))
        )
        rows: list[dict[str, object]] = []
        for pk in ids:
            for component, shape in zip(components, SHAPES, strict=True):
                day = -draw.uniform(0, 2000)
                while (day := day + draw.weibullvariate(550, shape)) < SPAN_DAYS - 1:
                    if day > 0:
                        at = (start + timedelta(days=day)).replace(tzinfo=None)
                        rows.append(
                            {"id": len(rows) + 1, "asset_id": pk, "component_id": component, "failed_at": at}
                        )
        insert(Failure(site=site, stated_downtime=3, downtime=3), rows)
    connection.cursor().execute("ANALYZE")


def _timed(work: Callable[[], object]) -> dict[str, float]:
    began = time.perf_counter()
    work()
    return {"seconds": time.perf_counter() - began}


def own_studies() -> dict[str, float]:
    from analytics.tasks import recompute_stale

    return _timed(recompute_stale)


def pooled_studies() -> dict[str, float]:
    from analytics.models import Recommendation
    from analytics.recommendations.recompute import recompute_stale

    found = _timed(recompute_stale)
    assert Recommendation.objects.filter(action="replace").exists()
    return found


def _measured(assets: int, family_size: int, *works: str) -> list[dict[str, float]]:
    from tests.processes import environment

    with TemporaryDirectory() as folder:
        env = environment(folder, REDIS_URL="", OPENBLAS_NUM_THREADS="1")
        measure(env, "pooling.build", assets, family_size)
        return [measure(env, f"pooling.{work}") for work in works]


def main() -> None:
    pooled, own = _measured(ASSETS, FAMILY_SIZE, "pooled_studies", "own_studies")
    ratio = pooled["seconds"] / own["seconds"]
    print(
        f"{ASSETS:,} assets: {ratio:.2f} times their own studies ({pooled['seconds']:.0f} s, {own['seconds']:.0f} s)"
    )
    (tenth,) = _measured(ASSETS // 10, FAMILY_SIZE, "pooled_studies")
    print(f"Against a tenth of them: {pooled['seconds'] / tenth['seconds']:.1f} times as long")
    (one,) = _measured(ASSETS, ASSETS, "pooled_studies")
    print(f"One family of {ASSETS:,}: {one['megabytes']:.0f} MB, {one['seconds']:.0f} s")


if __name__ == "__main__":
    main()
