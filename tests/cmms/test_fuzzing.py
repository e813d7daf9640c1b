"""Schemathesis, seeded. `FUZZ_EXAMPLES=100` digs deeper."""

import os
import re

import pytest
import schemathesis
from django.core import signals
from django.core.handlers.wsgi import WSGIHandler
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode

from core.access.models import User
from core.access.services.tokens import create_token
from tests.cmms.routes import GUARDED

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
OWNERS = {route.rpartition(":")[2]: names for names, _roles, routes in GUARDED for route in routes.split()}


@pytest.fixture
def one_connection():
    """As Django's own test client does, or each request would end the test's transaction."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def aim(case, records):
    """Random ids would all be refused at the door."""
    owner = OWNERS.get(resolve(re.sub(r"\{\w+\}", "1", case.operation.path)).url_name)
    if owner and "id" in case.path_parameters:
        case.path_parameters["id"] = records[owner].pk
    for values in (case.body, case.query):
        for name in values.keys() & records.keys() if isinstance(values, dict) else ():
            if type(values[name]) is int:
                values[name] = records[name].pk


@pytest.mark.django_db
def test_no_generated_request_gets_a_server_error(records, cast, one_connection, pango):
    User.objects.filter(pk=cast.admin.pk).update(is_superuser=True)
    headers, faults, statuses = {"Authorization": f"Token {create_token(None, cast.admin, 'Fuzz')}"}, {}, []
    for found in schemathesis.openapi.from_wsgi(
        "/api/schema/?format=json", WSGIHandler()
    ).get_all_operations():
        operation = found.ok()
        cases = operation.as_strategy(GenerationMode.POSITIVE)
        if EXAMPLES > 3 or operation.method != "get":
            cases |= operation.as_strategy(GenerationMode.NEGATIVE)

        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(cases)
        def send(case):
            aim(case, records)
            with transaction.atomic():
                statuses.append(case.call(headers=headers).status_code)
                transaction.set_rollback(True)
            if statuses[-1] >= 500:
                faults[case.operation.label] = (case.query, case.body)

        send()
    assert faults == {}
    assert sum(status < 300 for status in statuses) > 200
