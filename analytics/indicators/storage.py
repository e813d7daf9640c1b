"""A study as a row of indicators, and back."""

from typing import Any

import msgspec
import numpy as np

from analytics.indicators.causes import with_named_causes
from analytics.models import Indicators
from analytics.study.results import Study

# Raise it when a stored study would differ in shape or in value: every row is then computed again.
FORMAT = 6

_encoder = msgspec.json.Encoder(enc_hook=lambda value: np.asarray(value).item())


def encoded(value: object) -> str:
    return _encoder.encode(value).decode()


def columns_of(study: Study) -> dict[str, Any]:
    fit = study.fit
    return {
        "format": FORMAT,
        "study": encoded(study),
        "failures": study.total.failures,
        "stoppages": study.stoppages,
        "counted_stoppages": study.clock_stoppages,
        "unit": study.unit,
        "repairs": study.repair.records if study.repair else 0,
        "doubts": len(study.doubts),
        "uptime": study.clock_uptime,
        "downtime": study.downtime,
        "mtbf": study.mtbf,
        "mttr": study.mttr,
        "availability": study.availability,
        "observed_availability": study.observed_availability,
        "beta": study.fit.law.beta if study.fit else None,
        "eta": study.fit.law.eta if study.fit else None,
        "interval": study.interval,
        "beta_high": fit.highest_beta if fit else None,
        "interval_high": fit.target_age_bounds[1] if fit and study.interval else None,
        "mtbf_now": 1 / study.trend.rate_now if study.trend else None,
        "pace": study.pace,
        "verdict": study.verdict,
    }


def study_in(indicators: Indicators) -> Study:
    return with_named_causes(msgspec.json.decode(indicators.study, type=Study))
