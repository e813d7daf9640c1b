"""Seeded failure logs of one family."""

import random
from datetime import date, datetime, timedelta

START = date(2020, 1, 1)
END = date(2024, 1, 1)
DAYS = (END - START).days


def wearing(draw):
    return draw.weibullvariate(300, 4)


def at_random(draw):
    return draw.expovariate(1 / 200)


def moment(day):
    return f"{datetime(START.year, START.month, START.day) + timedelta(days=day):%Y-%m-%d %H:%M}"


def failure_days(life, seed):
    draw = random.Random(seed)
    day = -draw.uniform(500, 1000)
    while (day := day + life(draw)) < DAYS - 3:
        if day > 0:
            yield day


def log_of(lives, *, assets=10, family="Conveyor", prefix="C", repeat_every=0, header=True):
    """`lives` gives, by component, how a life is drawn in days."""
    rows = ["asset,family,component,failed_at,action"] * header
    for number in range(1, assets + 1):
        for component, life in lives.items():
            start = f"{prefix}{number},{family},{component}"
            for count, day in enumerate(failure_days(life, start), 1):
                rows.append(f"{start},{moment(day)},Tightened")
                if repeat_every and count % repeat_every == 0:
                    rows.append(f"{start},{moment(day + 1.5)},Replaced")
    return "\n".join(rows)
