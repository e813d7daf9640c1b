"""An import of failures against a bare `bulk_create`, in one run: `python -m benchmarks.importing [ROWS]`.

Each measure has its own process and its own SQLite database.
"""

import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

ASSETS = 1000
WIDE_COLUMNS = 16_000


def rows(count: int) -> Iterator[tuple[int, datetime, float, str, int]]:
    draw = random.Random(1)
    start = datetime(2010, 1, 1)
    for _row in range(count):
        at = start + timedelta(minutes=draw.randrange(7_000_000))
        yield (
            draw.randrange(ASSETS),
            at,
            draw.randrange(1, 80) / 10,
            f"Cause {draw.randrange(30)}",
            draw.randrange(900),
        )


def measure(way: str, count: int) -> dict[str, float]:
    from cmms.commands.common import open_installation

    open_installation()
    from django.core.management import call_command
    from django.db import transaction

    from assets.models import Asset
    from core.access.services.sites import create_site
    from core.imports.committing import plan_file, store_now
    from core.imports.plans import Choices
    from core.jobs.running import beat
    from failures.models import Failure

    call_command("migrate", verbosity=0)
    site = create_site(None, code="B", name="Bench")
    assets = Asset.objects.bulk_create(
        Asset(site=site, code=f"A{n}", name=f"A{n}", code_key=f"a{n}") for n in range(ASSETS)
    )
    lines = (
        f"A{asset},{at:%Y-%m-%d %H:%M},{hours},{cause},{cost}"
        for asset, at, hours, cause, cost in rows(count)
    )
    content = "\n".join(["asset,failed_at,downtime (h),cause,cost", *lines]).encode()
    waits = [0.0]
    ended = threading.Event()

    def write_meanwhile() -> None:
        while not ended.wait(0.2):
            began = time.perf_counter()
            beat("bench")
            waits.append(time.perf_counter() - began)

    start = time.perf_counter()
    writer = threading.Thread(target=write_meanwhile)
    if way == "import":
        writer.start()
        store_now(plan_file(None, site, "failures", content, "log.csv", Choices()))
    else:
        with transaction.atomic():
            Failure.objects.bulk_create(
                Failure(
                    site=site,
                    asset=assets[n],
                    failed_at=at.replace(tzinfo=UTC),
                    stated_downtime=hours,
                    cause=cause,
                    cost=cost,
                )
                for n, at, hours, cause, cost in rows(count)
            )
    seconds = time.perf_counter() - start
    ended.set()
    if writer.is_alive():
        writer.join()
    assert Failure.objects.count() == count
    return {
        "seconds": seconds,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "wait": max(waits),
    }


def measure_wide(columns: int) -> dict[str, float]:
    """Ten rows, with far more columns than anyone reads."""
    from cmms.commands.common import open_installation

    open_installation()
    from django.core.management import call_command

    from core.access.services.sites import create_site
    from core.imports.committing import plan_file, store_now
    from core.imports.plans import Choices
    from core.spreadsheets.options import ReadOptions
    from failures.reading.reader import read_history

    call_command("migrate", verbosity=0)
    site = create_site(None, code="B", name="Bench")

    def file_named(prefix: str) -> bytes:
        # Each measure has headers of its own, since what is read from a header is cached.
        lines = ["asset,failed_at," + ",".join(f"{prefix} {n}" for n in range(columns))]
        lines += [f"A,2020-01-{day}," + ",".join([str(day)] * columns) for day in range(13, 23)]
        return "\n".join(lines).encode()

    read_history(b"asset,failed_at\nA,2020-01-13", "log.csv", ReadOptions())
    start = time.perf_counter()
    read_history(file_named("Probe"), "log.csv", ReadOptions())
    studied = time.perf_counter()
    store_now(plan_file(None, site, "failures", file_named("Gauge"), "log.csv", Choices()))
    return {"read": studied - start, "seconds": time.perf_counter() - studied}


def in_a_process(way: str, count: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"CMMS_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": ""}
        command = [sys.executable, "-m", "benchmarks.importing", str(count), way]
        return dict(
            json.loads(subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout)
        )


def main(count: int) -> None:
    bare = in_a_process("bare", count)
    whole = in_a_process("import", count)
    tenth = in_a_process("import", count // 10)
    print(f"{count:,} failures: {whole['seconds'] / bare['seconds']:.2f} times a bare bulk_create", end=" ")
    print(f"({whole['seconds']:.1f} s, {bare['seconds']:.1f} s), in {whole['megabytes']:.0f} MB")
    print(f"Against a tenth of the rows: {whole['seconds'] / tenth['seconds']:.1f} times as long")
    print(
        f"Another writer's longest wait: {whole['wait'] / whole['seconds']:.0%} of the import ({whole['wait']:.1f} s)"
    )
    wide = in_a_process("wide", WIDE_COLUMNS)
    print(
        f"Ten rows by {WIDE_COLUMNS:,} columns: {wide['seconds'] / wide['read']:.1f} times as long", end=" "
    )
    print(f"as the study takes to read them ({wide['seconds']:.1f} s, {wide['read']:.1f} s)")


if __name__ == "__main__":
    if sys.argv[2:] == ["wide"]:
        print(json.dumps(measure_wide(int(sys.argv[1]))))
    elif len(sys.argv) > 2:
        print(json.dumps(measure(sys.argv[2], int(sys.argv[1]))))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
