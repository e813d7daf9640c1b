from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from core.access.models import User
from core.audit.models import Entry
from core.imports.models import Import
from core.jobs.running import run
from inventory import tasks
from inventory.models import Stock
from tests.support import as_upload, load, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def chief(db):
    return User.objects.create(username="chief", is_superuser=True)


def test_the_page_tells_jobs_that_run_from_those_that_do_not(site, pump, chief, browse, api, settings):
    assert "Some jobs have not run lately" in words(browse(chief).get("/jobs/"))
    assert api(chief).get("/api/v1/jobs/").json()["indicators"]["waiting"] == 1
    for job in settings.CMMS_JOBS:
        run(job.name)
    states = api(chief).get("/api/v1/jobs/").json().values()
    assert {(s["is_running"], s["waiting"] or 0, s["failed"], s["last_error"]) for s in states} == {
        (True, 0, 0, "")
    }
    assert "Not running" not in words(browse(chief).get("/jobs/"))
    assert {api(chief).post(f"/api/v1/jobs/{job.name}/retry/").status_code for job in settings.CMMS_JOBS} == {
        202
    }
    assert api(chief).post("/api/v1/jobs/nothing/retry/").status_code == 404


def test_a_record_that_keeps_failing_is_set_aside_shown_and_tried_again(site, chief, browse, monkeypatch):
    load(site, "code,on_hand\nBAD,1\nGOOD,1", kind="parts")
    tries, recompute = [], tasks.recompute

    def faulty(stock):
        tries.append(stock.part.code)
        return 1 / 0 if stock.part.code == "BAD" else recompute(stock)

    monkeypatch.setattr(tasks, "recompute", faulty)
    for _tick in range(5):
        run("stock")
    assert sorted(tries) == ["BAD"] * 3 + ["GOOD"]
    with time_machine.travel(timezone.now() + timedelta(hours=7)):
        run("stock")
    assert tries.count("BAD") == 4
    assert "ZeroDivisionError" in words(browse(chief).get("/jobs/"))
    monkeypatch.undo()
    browse(chief).post("/jobs/", {"job": "stock"})
    run("stock")
    assert not Stock.objects.filter(computed_on=None).exists()
    assert "ZeroDivisionError" not in words(browse(chief).get("/jobs/"))
    assert Entry.objects.filter(action="job.retried", actor=chief).count() == 1


def test_an_import_that_failed_is_stored_when_it_is_tried_again(site, chief, api, monkeypatch):
    monkeypatch.setattr("core.imports.committing.STORED_AT_ONCE", 0)
    body = {"site": site.pk, "file": as_upload("Asset,Date\nA,2024-01-15")}
    assert api(chief).post("/api/v1/imports/", body, "multipart").status_code == 202
    with monkeypatch.context() as broken:
        broken.setattr("core.imports.tasks.carry_out", None)
        run("imports")
    assert api(chief).get("/api/v1/jobs/").json()["imports"]["failed"] == 1
    api(chief).post("/api/v1/jobs/imports/retry/")
    run("imports")
    assert Import.objects.values_list("state", "stored").get() == ("done", 1)
