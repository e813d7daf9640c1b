"""Each real process is killed, frozen or refused in the middle of work, which must then finish by itself."""

import contextlib
import signal
import threading
import time
from datetime import datetime, timedelta

import psycopg
import pytest
from redis import Redis

from tests.compose import Api, service
from tests.processes import cmms, free_port, serving, wait_for
from tests.services.errands import Errands


class Workers:
    def __init__(self, env, stack):
        self.env, self.stack = env, stack
        self.outputs = {
            name: stack.enter_context(service(name, env)) for name in ("beat", "worker", "long-worker")
        }

    def kill_and_replace(self, name):
        self.outputs[name].signal(signal.SIGKILL)
        self.outputs[name] = self.stack.enter_context(service(name, self.env))


@pytest.fixture(scope="module")
def workers(server):
    with contextlib.ExitStack() as stack:
        yield Workers(server.env, stack)


@pytest.fixture
def errands(server, workers):
    return Errands(server.call)


@contextlib.contextmanager
def held_up_at(server, table, mode):
    """Gives a function that returns once a worker has come to this table."""
    with psycopg.connect(server.database.url) as connection:
        connection.execute(f"LOCK {table} IN {mode} MODE")
        waiting = f"SELECT 1 FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
        yield lambda: wait_for(lambda: connection.execute(waiting).fetchone())


@contextlib.contextmanager
def filing_meanwhile(errands):
    ended = threading.Event()

    def file_failures():
        while not ended.wait(0.05):
            with contextlib.suppress(OSError):
                errands.file_failure()

    writers = [threading.Thread(target=file_failures) for _writer in range(2)]
    for writer in writers:
        writer.start()
    try:
        wait_for(lambda: len(errands.failures) > 4)
        yield
    finally:
        ended.set()
        for writer in writers:
            writer.join()


def test_a_worker_is_killed_in_a_recomputation(server, workers, errands):
    with held_up_at(server, "analytics_exclusion", "ACCESS EXCLUSIVE") as reached:
        errands.start()
        reached()
        workers.kill_and_replace("worker")
    errands.check_done_once()


def test_a_worker_is_killed_in_an_import_and_alerts_do_not_wait_for_it(server, workers, errands):
    days = (datetime(2010, 1, 1) + timedelta(days=n) for n in range(300))
    # Long enough to be left to the background.
    log = "asset,failed_at,description\n" + "".join(f"LOG,{day},{'leak ' * 80}\n" for day in days)
    with held_up_at(server, "failures_observationperiod", "SHARE") as reached:
        site = server.call.made("sites", code="OTHER", name="Other")
        status, source = server.call("imports/", {"site": site}, file=log)
        assert status == 202
        reached()  # its failures are written, and not yet committed
        errands.start()
        wait_for(lambda: errands.mails_in(server.mailbox))
        workers.kill_and_replace("long-worker")
    wait_for(lambda: server.call(f"imports/{source['id']}/")[1]["state"] != "running")
    assert len(server.call.found(f"failures/?site={site}")) == 300
    errands.check_done_once(server.mailbox)


def test_a_worker_is_killed_in_a_mailing_and_then_smtp_refuses(server, workers, errands):
    mailbox = server.mailbox
    mailbox.stalling, mailbox.turned_away = True, 0
    errands.start()
    wait_for(lambda: mailbox.turned_away)
    workers.kill_and_replace("worker")
    mailbox.refusing, mailbox.stalling, stalled = True, False, mailbox.turned_away
    wait_for(lambda: mailbox.turned_away > stalled)
    mailbox.refusing = False
    errands.check_done_once(mailbox)


@pytest.mark.parametrize("fault", ["frozen", "flushed", "stopped"])
def test_redis_fails(server, errands, fault):
    if fault != "flushed":
        server.redis.signal(signal.SIGSTOP if fault == "frozen" else signal.SIGKILL)
    began = time.monotonic()
    assert errands.file_failure() == 201
    # It is a limit on waiting for Redis, and no measure of speed.
    assert time.monotonic() - began < 2
    errands.start()
    if fault == "frozen":
        server.redis.signal(signal.SIGCONT)
    elif fault == "flushed":
        Redis.from_url(server.env["REDIS_URL"]).flushall()
    else:
        server.start_redis()
    errands.check_done_once(server.mailbox)


def test_postgresql_crashes_during_writes(server, errands):
    with filing_meanwhile(errands):
        errands.start()
        server.database.crash()
        assert (errands.file_failure(), server.call("failures/")[0]) == (503, 503)
        server.database.start()
        wait_for(lambda: errands.file_failure() == 201)
    errands.check_done_once()


def test_the_embedded_server_is_killed_during_writes(new_demo):
    env, port = new_demo(CMMS_CLAIM_SECONDS="2", CMMS_API_CALLS_A_MINUTE="0"), free_port()
    call = Api(f"http://127.0.0.1:{port}", cmms("token", "admin", env=env).stdout.strip())
    with serving("--demo", env=env, port=port) as (_url, output):
        errands = Errands(call)
        with filing_meanwhile(errands):
            errands.start()
            output.signal(signal.SIGKILL)
    with serving("--demo", env=env, port=port):
        errands.check_done_once()
