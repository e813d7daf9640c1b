"""The commands of docker-compose.yml, on a real PostgreSQL and a real Redis."""

import os
import shlex
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from itertools import product
from types import SimpleNamespace

import pytest
import yaml

from tests.processes import (
    BIN,
    cmms,
    environment,
    fetch,
    free_port,
    is_listening,
    postgresql,
    redis,
    running,
    wait_for,
)
from tests.support import ROOT, TRANSFORMER

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def command_of(service, port=None):
    name, *arguments = shlex.split(SERVICES[service]["command"].replace("0.0.0.0:8000", f"127.0.0.1:{port}"))
    return [BIN / name, *arguments]


@pytest.fixture(scope="module")
def database_url():
    with postgresql() as url:
        yield url


@pytest.fixture(scope="module")
def server(database_url, tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    with redis() as redis_url:
        env = environment(folder, DATABASE_URL=database_url, REDIS_URL=redis_url, HOME=str(folder))
        subprocess.run(command_of("migrate"), env=env, check=True, capture_output=True)
        assert "/setup/" in cmms("setup-link", env=env).stdout
        cmms("createsuperuser", "--no-input", "--username", "chief", "--email", "chief@example.org", env=env)
        token = cmms("token", "chief", env=env).stdout.strip()
        with running(command_of("web", port), env=env, cwd=folder) as output:
            wait_for(lambda: output() and is_listening(port))

            def call(route, body=None, method=None):
                return fetch(f"http://127.0.0.1:{port}/api/v1/{route}", token, body, method)

            site = call("sites/", {"code": "S", "name": "Site"})[1]["id"]

            def new_asset(code, **values):
                return call("assets/", {"site": site, "code": code, "name": code, **values})[1]["id"]

            yield SimpleNamespace(env=env, folder=folder, call=call, new_asset=new_asset)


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
    with running(command_of("worker"), env=server.env, cwd=server.folder):
        assert wait_for(lambda: indicators(14))[0]["beta"] == pytest.approx(2.55195, rel=1e-5)
        server.call("failures/", {"asset": asset, "failed_at": "2024-01-01T08:00", "description": "Trip"})
        assert wait_for(lambda: indicators(15))[0]["is_stale"] is False


def test_beat_makes_up_for_a_lost_nudge(server):
    asset = server.new_asset("LOST")
    purge = [BIN / "celery", "-A", "cmms.celery", "purge", "-f"]
    subprocess.run(purge, env=server.env, check=True, capture_output=True)
    # The real schedule, with its minute shortened.
    (server.folder / "hurried.py").write_text(
        "from cmms.celery import app\nfor entry in app.conf.beat_schedule.values(): entry['schedule'] = 1\n"
    )
    beat = ["hurried" if word == "cmms.celery" else word for word in command_of("beat")]
    options = {"env": server.env, "cwd": server.folder}
    with running(command_of("worker"), **options), running(beat, **options):
        assert wait_for(lambda: server.call(f"indicators/?asset={asset}")[1]["results"])[0]["failures"] == 0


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
            pool.map(lambda _n: cmms("shell", "-c", script, env=server.env, cwd=server.folder), range(2))
        )
    assert [run.stderr for run in runs] == ["", ""]
    orders = server.call("work-orders/?kind=scheduled")[1]["results"]
    assert sorted((order["asset"], len(order["plans"])) for order in orders) == [
        (asset, 2) for asset in assets
    ]


# Every route's queries, and all that rests on raw SQL, locks, JSON or exact sums.
DEPEND_ON_THE_DATABASE = (
    "test_routes or importing or test_assets.py or test_state.py or test_stored_studies or test_populations "
    "or test_quality or test_ledger or test_reordering or test_guards or test_overseeing or test_requests"
)


def test_the_database_tests_also_pass_on_postgresql(database_url, tmp_path):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-x",
        "-m",
        "django_db",
        *([] if os.environ.get("ALL_ON_POSTGRESQL") else ["-k", DEPEND_ON_THE_DATABASE]),
        "-p",
        "no:cacheprovider",
    ]
    env = environment(tmp_path, TEST_DATABASE_URL=database_url)
    run = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-4000:]
