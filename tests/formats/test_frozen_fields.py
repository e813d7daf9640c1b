"""A frozen study is stored by the names of its fields, so none may go, and a new one needs a default."""

import msgspec
import pytest

from analytics.decisions.freezing import Record
from analytics.study.results import Study

# A question mark follows those that a stored study may lack.
STORED = {
    "Study": "name unit options total tallies periods stoppages counted_stoppages uptime time_base "
    "clock_uptime clock_stoppages downtime repair outage delay repair_times lives fit trend "
    "ordered bands doubts left_out? members? is_partial? running? states? costs?",
    "FitOptions": "method? ranks? reliability? confidence? threshold?",
    "Tally": "label failures downtime cost",
    "Period": "start end opened_by_failure?",
    "Mean": "hours records",
    "Life": "length ending fitted_length count? source? ended_at? date_only? whole_days? is_stated? "
    "is_dropped? asset?",
    "Fit": "law failures suspensions beta_bounds likelihood_ratio_upper_beta b10_bounds "
    "target_age_bounds p_value ks plain_beta_bounds?",
    "Weibull": "beta eta gamma?",
    "KolmogorovSmirnov": "statistic critical",
    "Trend": "laplace_u crow_beta lewis_robinson_u verdict failures uptime",
    "Band": "start end failures exposure rate_bounds",
    "Doubt": "code source figures? dates?",
    "LeftOut": "source treatment reason",
    "Running": "name age pace",
    "Chain": "hours moves",
    "Costs": "preventive? failure? new? repair? repairs? lost? renewals? is_partial?",
    "Record": "failure asset failed_at date_only downtime repair_time cost component cause description",
}


def fields_of(*classes):
    """By class, for these and all that they hold."""
    _schemas, shapes = msgspec.json.schema_components(classes)
    return {
        name: {field if field in shape["required"] else f"{field}?" for field in shape["properties"]}
        for name, shape in shapes.items()
    }


@pytest.mark.parametrize("name", STORED)
def test_no_stored_field_is_renamed_or_removed(name):
    now = {field.rstrip("?") for field in fields_of(Study, Record)[name]}
    assert {field.rstrip("?") for field in STORED[name].split()} <= now


@pytest.mark.parametrize("name", STORED)
def test_no_field_is_required_that_a_stored_study_may_lack(name):
    required = {field for field in fields_of(Study, Record)[name] if not field.endswith("?")}
    assert required <= set(STORED[name].split())
