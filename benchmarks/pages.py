"""Each page's 95th percentile and its queries, through every middleware, in rounds so that all meet the same noise."""

import random
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from importlib import import_module
from typing import Any

import numpy as np
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from analytics.tasks import recompute_stale
from assets.models import Asset
from benchmarks.fleet import STATION_SIZE
from core.access.models import User
from failures.models import Failure
from inventory.models import Part
from workorders.models import WorkOrder

EMPTY = "empty page"
LISTS = [
    "assets", "asset-list", "asset-list?search=machine+77", "failures", "failures?search=code+77", "orders",
    "orders?status=planned", "indicators", "parts", "parts?search=part+77", "movements", "today",
]  # fmt: skip
DETAILS = {"asset": Asset, "asset-history": Asset, "failure": Failure, "order": WorkOrder, "part": Part}


def _requests(draw: random.Random) -> dict[str, Callable[[], Any]]:
    chief = Client(SERVER_NAME="localhost")
    technician = Client(SERVER_NAME="localhost")
    chief.force_login(User.objects.get(username="chief"))
    technician.force_login(User.objects.get(username="technician0"))
    last: dict[Any, int] = {
        model: model._default_manager.count() for model in (Asset, Failure, WorkOrder, Part)
    }

    def station() -> int:
        return draw.randrange(1, last[Asset], STATION_SIZE)

    def machine() -> int:
        return station() + draw.randrange(1, STATION_SIZE)

    def listing(name: str) -> Callable[[], Any]:
        route, _mark, query = name.partition("?")
        return lambda: (technician if route == "today" else chief).get(f"{reverse(route, args=[1])}?{query}")

    def detail(name: str, model: Any) -> Callable[[], Any]:
        return lambda: chief.get(
            reverse(name, args=[machine() if model is Asset else draw.randint(1, last[model])])
        )

    def file_failure() -> Any:
        at = timezone.now() - timedelta(hours=2)
        body = {
            "asset": machine(),
            "failed_at": at,
            "restored_at": at + timedelta(hours=1),
            "description": "Trip",
        }
        return technician.post("/api/v1/failures/", body, "application/json")

    return {
        EMPTY: lambda: chief.get(reverse("menu")),
        **{name: listing(name) for name in [*LISTS, "dashboard"]},
        **{name: detail(name, model) for name, model in (DETAILS | {"asset-study": Asset}).items()},
        "station's study": lambda: chief.get(reverse("asset-study", args=[station()])),
        "filing a failure": file_failure,
    }


def timings(rounds: int) -> dict[str, Any]:
    import_module("cmms.wsgi")  # as a server starts
    requests = _requests(random.Random(8))
    seconds = defaultdict(list)
    queries: dict[str, list[int]] = defaultdict(list)

    def count(execute: Any, *arguments: Any) -> Any:
        queries[name][-1] += 1
        return execute(*arguments)

    for _round in range(rounds + 2):
        for name, request in requests.items():
            queries[name].append(0)
            with connection.execute_wrapper(count):
                began = time.perf_counter()
                status = request().status_code
                seconds[name].append(time.perf_counter() - began)
            assert status in (200, 201), (name, status)
        recompute_stale()  # as the worker would
    return {
        "first_dashboard": seconds["dashboard"][0],
        "seconds": {name: float(np.percentile(times[2:], 95)) for name, times in seconds.items()},
        "queries": {name: max(counts[2:]) for name, counts in queries.items()},
    }
