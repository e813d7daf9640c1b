"""Speed at scale, as ratios measured in one run: `make bench`, or `make bench ONLY="pages load"`."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from benchmarks.installations import Environment, fleet_of, measure
from tests.compose import service, web
from tests.processes import free_port, redis, serving, wait_for

PARTS = ["computing", "workers", "pages", "tenfold", "file", "load"]
ROUNDS = 40
LOAD_SECONDS = 120
FILE_ROWS = 5000
EMPTY = "empty page"
STUDIES = ("dashboard", "asset-study", "station's study")


def say(work: str, found: str, target: str, holds: bool) -> None:
    print(f"{'ok    ' if holds else 'MISSED'} {work}: {found} (target: {target})", flush=True)


@contextmanager
def with_workers(env: Environment, count: int) -> Iterator[Environment]:
    port = free_port()
    env = env | {"REDIS_URL": f"redis://127.0.0.1:{port}/0"}
    with redis(port), ExitStack() as stack:
        for number in range(count):
            options = ["--concurrency", "1", "--hostname", f"worker{number}", "--loglevel", "info"]
            output = stack.enter_context(service("worker", env, *options))
            wait_for(lambda output=output: "ready." in output())
        yield env


def computing(env: Environment, ours: dict[str, Any]) -> None:
    rates = measure(env, "computing.estimates")
    ratio = rates["ours"] / rates["theirs"]
    say(
        "Weibull estimates",
        f"{ratio:,.0f} times surpyval's {rates['theirs']:.0f} a second",
        "1,000",
        ratio >= 1000,
    )
    ratio = measure(env, "computing.surpyval_alone")["seconds"] / ours["seconds"]
    say(
        "Every indicator",
        f"{ratio:.1f} times faster than surpyval's fits, in {ours['seconds']:.0f} s",
        "10",
        ratio >= 10,
    )


def workers(env: Environment) -> None:
    seconds = []
    for count in (1, 2):
        with with_workers(env, count) as served:
            seconds.append(measure(served, "computing.by_workers")["seconds"])
    say(
        "Two workers against one",
        f"{seconds[0] / seconds[1]:.2f} times the rate",
        "1.6",
        seconds[0] / seconds[1] >= 1.6,
    )


def times_empty(pages: dict[str, Any]) -> dict[str, float]:
    return {
        name: seconds / pages["seconds"][EMPTY] for name, seconds in pages["seconds"].items() if name != EMPTY
    }


def usual_pages(pages: dict[str, Any]) -> None:
    print(
        f"       An empty page: {1000 * pages['seconds'][EMPTY]:.0f} ms. The first dashboard: "
        f"{pages['first_dashboard']:.1f} s"
    )
    for name, ratio in times_empty(pages).items():
        most = 20 if name in STUDIES else 5
        say(
            name,
            f"{ratio:.1f} times an empty page, {pages['queries'][name]} queries",
            str(most),
            ratio <= most,
        )


def tenfold(recomputation: dict[str, Any], usual: dict[str, Any]) -> None:
    with fleet_of(10) as env:
        large = measure(env, "computing.recomputation")
        pages = measure(env, "pages.timings", ROUNDS)
    ratio = large["seconds"] / recomputation["seconds"]
    say("Tenfold, every indicator", f"{ratio:.1f} times as long", "12", ratio <= 12)
    print(f"       Tenfold, the first dashboard: {pages['first_dashboard']:.1f} s")
    for name, times in times_empty(pages).items():
        ratio = times / times_empty(usual)[name]
        more = pages["queries"][name] - usual["queries"][name]
        say(f"Tenfold, {name}", f"{ratio:.1f} times as long, {more:+} queries", "2", ratio <= 2)
    for name, found in (("worker", large), ("web server", pages)):
        say(
            f"Tenfold, memory of a {name}", f"{found['megabytes']:.0f} MB", "1,000", found["megabytes"] < 1000
        )


def historical_file(env: Environment) -> None:
    ordered = measure(env, "historical_file.order", FILE_ROWS)
    made = measure(env, "historical_file.make")
    found = f"{made['pages']} pages in {made['megabytes']:.0f} MB"
    say(
        "Historical file",
        found,
        "in the background, 500",
        ordered["is_in_background"] and made["megabytes"] < 500,
    )


def load(env: Environment) -> None:
    def crowd(name: str, env: Environment, url: str, people: int) -> None:
        found = measure(env, "load.crowd", url, people, LOAD_SECONDS)
        text = "{requests} requests, {writes} writes, 95% within {wait:.2f} s, {lost} lost, errors: {errors}"
        say(
            f"{people} people on {name}", text.format(**found), "none", not (found["errors"] or found["lost"])
        )

    with with_workers(env, 1) as served, web(served) as url:
        crowd("PostgreSQL", served, url, 50)
    with fleet_of(1, on_postgresql=False) as embedded:
        measure(embedded, "computing.recomputation")
        with serving(env=embedded) as (url, _output):
            crowd("SQLite", embedded, url, 10)


def main(parts: list[str]) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no part {', '.join(unknown)}. The parts are: {', '.join(PARTS)}.")
    began = time.monotonic()
    with fleet_of(1) as env:
        recomputation = measure(env, "computing.recomputation")
        if "computing" in parts:
            computing(env, recomputation)
        if "workers" in parts:
            workers(env)
        if "pages" in parts or "tenfold" in parts:
            usual_pages(pages := measure(env, "pages.timings", ROUNDS))
        if "load" in parts:
            load(env)
        if "file" in parts:
            historical_file(env)
    if "tenfold" in parts:
        tenfold(recomputation, pages)
    print(f"On {os.cpu_count()} cores, in {(time.monotonic() - began) / 60:.0f} minutes.")


main(sys.argv[1:] or PARTS)
