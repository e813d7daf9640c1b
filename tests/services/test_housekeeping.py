"""Refused searches, the access log and the deletion of files, under `cmms serve`."""

from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from tests.compose import Api
from tests.processes import fetch, serving, wait_for

SECRET = "k3y-0f-th3-l1nk"


@pytest.fixture(scope="module")
def served(new_installation):
    env, token = new_installation(CMMS_ACCESS_LOG="true", CMMS_KEEP_REMOVED_DAYS="0")
    with serving(env=env) as (url, output):
        call = Api(url, token)
        asset = call.made("assets", site=1, code="P", name="Pump")
        yield SimpleNamespace(call=call, url=url, log=output, asset=asset, folder=Path(env["CMMS_DATA_DIR"]))


def test_a_search_of_60000_characters_is_refused_as_too_long(served):
    status, answer = served.call(f"assets/?search={'a' * 60_000}")
    assert status == 400
    assert "too long" in answer["detail"]


def test_a_search_that_only_sqlite_finds_too_long_is_refused_too(served):
    # This one character is folded into six.
    status, answer = served.call(f"assets/?search={'%E3%8C%96' * 9000}")
    assert status == 400
    assert "too long" in answer["detail"]


def test_the_access_log_says_who_asked_for_what(served):
    served.call(f"assets/{served.asset}/")
    assert f"127.0.0.1 chief GET /api/v1/assets/{served.asset}/ 200 " in served.log()


@pytest.mark.parametrize(
    "path",
    [
        f"/calendar/{SECRET}.ics",
        f"/calendar/{SECRET}.ics.",
        f"/password/MQ/{SECRET}/",
        f"/password/MQ/{SECRET}",
        f"/setup/{SECRET}/",
        f"/menu/?next=/setup/{SECRET}/",
    ],
)
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_the_log_holds_no_secret_of_a_link(served, path, method):
    before = len(served.log())
    fetch(served.url + path, method=method)
    written = served.log()[before:]
    assert f"{method} /{urlsplit(path).path.split('/')[1]}/" in written
    assert SECRET not in written


def test_a_removed_file_leaves_the_disk(served):
    _status, attachment = served.call(f"assets/{served.asset}/attachments/", {}, file="notes")
    (stored,) = served.folder.glob("uploads/*/*")
    served.call(f"attachments/{attachment['id']}/", method="DELETE")
    assert served.call("jobs/files/retry/", {})[0] == 202
    assert wait_for(lambda: not stored.exists())
