"""People reading and writing at once over HTTP. Every write that was answered must then be there."""

import random
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import timedelta
from http.client import HTTPConnection
from json import dumps, loads
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from django.conf import settings
from django.db.models import Sum
from django.test import Client
from django.utils import timezone

from assets.models import Asset
from core.access.models import User
from core.access.services.tokens import create_token
from failures.models import Failure
from inventory.models import Movement, Stock

# Between two of a person's requests, on average.
PAUSE_SECONDS = 2
# Few, so that people meet on them.
BUSY_PARTS = 5
PAGES = ["today", "failures", "orders", "parts", "dashboard", "assets"]


@dataclass
class Person:
    url: str
    headers: dict[str, str]
    draw: random.Random
    assets: int
    seconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    failures: list[int] = field(default_factory=list)
    movements: list[int] = field(default_factory=list)

    def ask(self, path: str, body: dict[str, Any] | None = None) -> bytes | None:
        began = time.perf_counter()
        connection = HTTPConnection(urlsplit(self.url).netloc, timeout=120)
        try:
            connection.request("POST" if body else "GET", path, dumps(body) if body else None, self.headers)
            answer = connection.getresponse()
            status = str(answer.status)
            content = answer.read()
        except OSError as error:
            status = repr(error)
            content = b""
        finally:
            connection.close()
        self.seconds.append(time.perf_counter() - began)
        if status in ("200", "201"):
            return content
        self.errors.append(f"{path}: {status}")
        return None

    def work(self, until: float) -> None:
        draw = self.draw
        while time.monotonic() < until:
            time.sleep(draw.uniform(0, 2 * PAUSE_SECONDS))
            choice = draw.random()
            asset = draw.randint(1, self.assets)
            if choice < 0.2:
                at = timezone.now() - timedelta(hours=draw.uniform(2, 48))
                times = {"failed_at": at.isoformat(), "restored_at": (at + timedelta(hours=1)).isoformat()}
                body = {"asset": asset, "description": "Trip", "client_id": str(uuid.uuid4()), **times}
                if answer := self.ask("/api/v1/failures/", body):
                    self.failures.append(loads(answer)["id"])
            elif choice < 0.35:
                body = {"part": draw.randint(1, BUSY_PARTS), "store": 1, "kind": "issue", "quantity": "0.001"}
                if answer := self.ask("/api/v1/stock-movements/", body):
                    self.movements.append(loads(answer)["id"])
            else:
                self.ask(f"/assets/{asset}/" if choice < 0.55 else f"/sites/1/{draw.choice(PAGES)}/")


def _headers(user: User) -> dict[str, str]:
    client = Client()
    client.force_login(user)
    return {
        "Cookie": f"{settings.SESSION_COOKIE_NAME}={client.cookies[settings.SESSION_COOKIE_NAME].value}",
        "Authorization": f"Token {create_token(None, user, 'Load')}",
        "Content-Type": "application/json",
    }


def crowd(url: str, count: int, seconds: int) -> dict[str, Any]:
    users = User.objects.filter(is_superuser=False).order_by("pk")[:count]
    assets = Asset.objects.count()
    people = [Person(url, _headers(user), random.Random(user.pk), assets) for user in users]
    until = time.monotonic() + seconds
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda person: person.work(until), people))
    failures, movements = (
        [pk for p in people for pk in getattr(p, name)] for name in ("failures", "movements")
    )
    lost = len(failures) + len(movements)
    lost -= (
        Failure.objects.filter(pk__in=failures).count() + Movement.objects.filter(pk__in=movements).count()
    )
    for stock in Stock.objects.filter(part__lte=BUSY_PARTS):
        lost += abs(stock.on_hand - stock.movements.aggregate(all=Sum("change"))["all"]) > 0.0005
    waits = [wait for person in people for wait in person.seconds]
    return {
        "requests": len(waits),
        "writes": len(failures) + len(movements),
        "errors": [error for person in people for error in person.errors],
        "lost": lost,
        "wait": float(np.percentile(waits, 95)),
    }
