"""The commands of docker-compose.yml, on a real PostgreSQL and a real Redis."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from itertools import product

import pytest

from tests.compose import service
from tests.processes import (
    cmms,
    wait_for,
)
from tests.support import TRANSFORMER


def test_a_celery_worker_recomputes_an_asset(server):
    asset = server.new_asset("TR")

    def indicators(failures):
        return [
            row
            for row in server.call(f"indicators/?asset={asset}")[1]["results"]
            if row["failures"] == failures
        ]

    assert (
        cmms("import", "failures", TRANSFORMER, "--site", "S", "--asset", "TR", env=server.env).returncode
        == 0
    )
    assert indicators(14) == [], "nothing computes them until a worker runs"
    with service("worker", server.env):
        assert wait_for(lambda: indicators(14))[0]["beta"] == pytest.approx(2.55195, rel=1e-5)
        server.call("failures/", {"asset": asset, "failed_at": "2024-01-01T08:00", "description": "Trip"})
        assert wait_for(lambda: indicators(15))[0]["is_stale"] is False


def test_simultaneous_posts_of_one_client_id_store_one_failure(server):
    asset = server.new_asset("RACE")
    body = {
        "asset": asset,
        "failed_at": "2024-01-01T08:00",
        "description": "x",
        "client_id": str(uuid.uuid4()),
    }
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _n: server.call("failures/", body), range(8)))
    assert sorted(status for status, _record in answers) == [200] * 7 + [201]
    assert len(server.call(f"failures/?asset={asset}")[1]["results"]) == 1


def test_opposite_moves_at_once_make_no_cycle(server):
    for attempt in range(10):
        a, b = server.new_asset(f"A{attempt}"), server.new_asset(f"B{attempt}")
        with ThreadPoolExecutor(2) as pool:
            moves = pool.map(
                lambda pair: server.call(f"assets/{pair[0]}/", {"parent": pair[1]}, "PATCH"), [(a, b), (b, a)]
            )
            assert sorted(status for status, _answer in moves) == [200, 400]


def test_orders_made_at_once_have_numbers_that_follow_one_another(server):
    body = {"asset": server.new_asset("NUMBERS"), "title": "x"}
    with ThreadPoolExecutor(8) as pool:
        numbers = sorted(pool.map(lambda _n: server.call("work-orders/", body)[1]["number"], range(24)))
    assert numbers == list(range(numbers[0], numbers[0] + 24))


def test_two_workers_generating_at_once_make_one_order(server):
    today, assets = str(datetime.now(UTC).date()), [server.new_asset(f"PLAN{n}") for n in range(15)]
    for asset, unit in product(assets, ("month", "year")):
        server.call("plans/", {"asset": asset, "title": unit, "every": 1, "unit": unit, "first_due": today})
    # Each waits for the other once it has started up, so that they really do overlap.
    script = (
        "import os, pathlib, time; from workorders.tasks import generate_orders; "
        "pathlib.Path(f'ready{os.getpid()}').touch()\n"
        "while len(list(pathlib.Path().glob('ready*'))) < 2: time.sleep(0.005)\n"
        "assert generate_orders() == 0"
    )
    with ThreadPoolExecutor(2) as pool:
        runs = list(
            pool.map(
                lambda _n: cmms("shell", "-c", script, env=server.env, cwd=server.env["CMMS_DATA_DIR"]),
                range(2),
            )
        )
    assert [run.stderr for run in runs] == ["", ""]
    orders = server.call("work-orders/?kind=scheduled")[1]["results"]
    assert sorted((order["asset"], len(order["plans"])) for order in orders) == [
        (asset, 2) for asset in assets
    ]
