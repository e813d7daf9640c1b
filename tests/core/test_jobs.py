import socket

import pytest
from django.db import transaction

from analytics.models import Indicators
from core.jobs import dispatch, embedded, running
from core.jobs.definition import Job
from core.jobs.models import Heartbeat
from tests.processes import wait_for
from tests.support import TRANSFORMER, fail, load


@pytest.mark.django_db(transaction=True)
def test_the_embedded_runner_recomputes_after_a_change(site, pump, settings):
    settings.CMMS_JOBS = [
        Job("indicators", "analytics.tasks.recompute_stale", every=3600, wakes_on="history")
    ]
    runner = embedded.EmbeddedRunner()
    runner.start()
    try:
        wait_for(lambda: Indicators.objects.filter(failures=0).exists())
        load(site, TRANSFORMER, pump)
        assert wait_for(lambda: Indicators.objects.filter(failures=14).first()).verdict == "wear_out"
    finally:
        runner.stop()


@pytest.mark.django_db(transaction=True)
def test_a_nudge_waits_for_the_commit(monkeypatch):
    woken = []
    monkeypatch.setattr(embedded, "wake", woken.append)
    with transaction.atomic():
        dispatch.nudge("history")
        assert not woken
    assert [job.name for job in woken] == ["indicators", "recommendations", "decisions"]


@pytest.mark.django_db(transaction=True)
def test_a_silent_redis_loses_no_write(pump, settings, caplog):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        fail(pump, "2024-01-01 08:00")
        fail(pump, "2024-01-02 08:00")
    assert pump.failures.count() == 2
    assert caplog.text.count("Redis did not take the nudge") == 1, (
        "it is left alone for a while after a failure"
    )


@pytest.mark.django_db
def test_a_job_that_fails_is_recorded_and_raises_nothing(settings):
    settings.CMMS_JOBS = [Job("broken", "math.sqrt", every=60)]
    running.run("broken")
    assert "TypeError" in Heartbeat.objects.get().last_error
