"""A study as a row of indicators, and back."""

from typing import Any

import msgspec
import numpy as np

from analytics.causes import with_named_causes
from analytics.models import Indicators
from analytics.stats.samples import Sample
from analytics.study.results import Study

# Raise it when a stored study would differ in shape or in value: every row is then computed again.
FORMAT = 1

_encoder = msgspec.json.Encoder(enc_hook=lambda value: np.asarray(value).item())


def columns_of(study: Study) -> dict[str, Any]:
    sample = study.sample
    return {
        "format": FORMAT,
        "study": _encoder.encode(study).decode(),
        # A suspension is written as a negative length.
        "lives": _encoder.encode(np.where(sample.failed, sample.times, -sample.times).tolist()).decode(),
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
        "verdict": study.verdict,
    }


def study_in(indicators: Indicators) -> Study:
    return with_named_causes(msgspec.json.decode(indicators.study, type=Study))


def pooled_sample(stored_lives: list[str]) -> Sample:
    lengths = np.array([length for text in stored_lives for length in msgspec.json.decode(text)], dtype=float)
    return Sample.of(np.abs(lengths), lengths > 0)
