"""Coding free text, in one run on SQLite: `python -m benchmarks.coding`. The texts are made up, in French."""

import random
import time
from datetime import timedelta
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.installations import measure
from cmms.demo.texts import work_note

ASSETS = 100
ANSWERS = 125
PAGE_ROWS = 5000
LARGE = 100_000
# Of the large sites' failures, this share already has its component.
CODED_SHARE = 0.2


def _notes(rows: int) -> list[tuple[str, str]]:
    """A number in each makes nearly all of them distinct, which is the slowest case."""
    draw = random.Random(9)
    return [
        (f"{note} {draw.randrange(rows)}", name) for note, name in (work_note(draw) for _row in range(rows))
    ]


def build(rows: int, coded_share: float) -> None:
    from django.core.management import call_command
    from django.db import connection, transaction
    from django.utils import timezone

    from assets.models import Asset
    from assets.services.items import component_types
    from benchmarks.fleet import insert
    from core.access.roles import Role
    from core.access.services.people import add_person
    from core.access.services.sites import create_site
    from core.text import fold, name_key
    from failures.coding.fields import COMPONENT
    from failures.coding.services import set_coding
    from failures.models import Failure

    call_command("migrate", verbosity=0)
    notes = _notes(rows)
    now = timezone.now().replace(tzinfo=None)
    with transaction.atomic():
        site = create_site(None, code="B", name="Bench", time_zone="UTC")
        add_person(None, site, [Role.SUPERVISOR], username="chief")
        insert(
            Asset(site=site),
            ({"id": pk, "code": pk, "code_key": pk, "name": pk} for pk in range(1, ASSETS + 1)),
        )
        components = component_types(site, {name for _note, name in notes})
        failures = (
            {
                "id": pk,
                "asset_id": pk % ASSETS + 1,
                "failed_at": now - timedelta(minutes=20 * pk),
                "description": note,
                "search": fold(note),
                "component_id": components[name_key(name)].pk if pk <= coded_share * rows else None,
            }
            for pk, (note, name) in enumerate(notes, 1)
        )
        insert(Failure(site=site, stated_downtime=0.1, downtime=0.1), failures)
        set_coding(None, site, COMPONENT, is_on=True)
    connection.cursor().execute("ANALYZE")


def _share_right(rows: int) -> float:
    from failures.models import Failure

    found = Failure.objects.order_by("pk").values_list("component__name", "suggestion__component__name")
    return float(np.mean([right in names for names, (_note, right) in zip(found, _notes(rows), strict=True)]))


def background(rows: int) -> dict[str, float]:
    from failures.coding.training import train_stale

    began = time.perf_counter()
    assert train_stale() == 0
    return {"seconds": time.perf_counter() - began, "right": _share_right(rows)}


def answering() -> dict[str, Any]:
    """From sending an answer to the next question. The job runs between answers, as a worker would."""
    from django.test import Client
    from django.urls import reverse

    from core.access.models import User
    from failures.coding.fields import COMPONENT
    from failures.coding.progress import Progress
    from failures.coding.training import coding_of, train_stale
    from failures.models import Failure

    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(username="chief"))
    site = Failure.objects.earliest("pk").site
    url = reverse("coding", args=[site.pk])
    notes = _notes(PAGE_ROWS)
    train_stale()
    page = client.get(url)
    empty = []
    answers = []
    for _answer in range(ANSWERS):
        failure = int(page.content.decode().split('name="failure" value="')[1].split('"')[0])
        began = time.perf_counter()
        client.get(reverse("menu"))
        empty.append(time.perf_counter() - began)
        began = time.perf_counter()
        page = client.post(url, {"failure": failure, "other": notes[failure - 1][1]}, follow=True)
        answers.append(time.perf_counter() - began)
        if coding_of(site, COMPONENT).is_called_for:
            train_stale()
    return {
        "empty": np.percentile(empty, 95),
        "answer": np.percentile(answers, 95),
        "right": _share_right(PAGE_ROWS),
        "estimate": Progress(site, COMPONENT).estimated_right,
    }


def _measured(rows: int, coded_share: float, work: str, *arguments: int) -> dict[str, Any]:
    from tests.processes import environment

    with TemporaryDirectory() as folder:
        env = environment(folder, REDIS_URL="", OPENBLAS_NUM_THREADS="1")
        measure(env, "coding.build", rows, coded_share)
        return measure(env, f"coding.{work}", *arguments)


def main() -> None:
    page = _measured(PAGE_ROWS, 0, "answering")
    print(
        f"The next question: {page['answer'] / page['empty']:.1f} times an empty page ({page['answer']:.2f} s)"
    )
    print(
        f"After {ANSWERS} answers: {page['right']:.0%} right, and the page estimates {page['estimate']:.0%}"
    )
    tenth = _measured(LARGE // 10, CODED_SHARE, "background", LARGE // 10)
    whole = _measured(LARGE, CODED_SHARE, "background", LARGE)
    ratio = whole["seconds"] / tenth["seconds"]
    print(
        f"{LARGE:,} rows: {whole['seconds']:.0f} s, {whole['megabytes']:.0f} MB, {ratio:.1f} times a tenth of them"
    )


if __name__ == "__main__":
    main()
