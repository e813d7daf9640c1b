from analytics.services import claim_stale, recompute_each
from core.jobs.running import beat


def recompute_stale() -> None:
    while batch := claim_stale():
        recompute_each(batch)
        beat("indicators")
