"""Sign-in throttling, password links by mail, and the limits on every request."""

import logging
import re
from datetime import timedelta

import pytest
import time_machine
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from core.access.models import User
from core.access.scope import supervisors_of
from core.access.services.links import send_links
from core.access.services.people import add_person, set_password, update_person
from core.jobs.status import job_states
from core.middleware.ids import AddRequestId
from tests.support import words

pytestmark = pytest.mark.django_db
PASSWORD = "a lantern at sea"


def sign_in(name, password, **options):
    return Client().post("/sign-in/", {"username": name, "password": password}, **options)


def choose_password(mail, password):
    client = Client()
    page = client.get(re.search(r"/password/\S+", mail.get_content())[0], follow=True)
    return client.post(page.request["PATH_INFO"], {"new_password1": password, "new_password2": password})


@pytest.fixture
def person(cast):
    update_person(None, cast.technician, email="tech@example.org")
    set_password(cast.technician, PASSWORD)
    return User.objects.get(pk=cast.technician.pk)


def test_five_wrong_passwords_in_any_spelling_lock_one_name_for_a_quarter_of_an_hour(person, cast, caplog):
    name = person.username
    spellings = [name, name.upper(), name.title(), f" {name}", name]
    assert [sign_in(spelling, "wrong").status_code for spelling in spellings] == [200] * 4 + [429]
    assert f"Signing in as {name} is locked" in caplog.text
    assert "Wait 15 minutes" in words(sign_in(name, PASSWORD))
    assert sign_in(cast.admin.username, "wrong").status_code == 200
    assert sign_in(name, PASSWORD, REMOTE_ADDR="127.0.0.2").status_code == 302
    with time_machine.travel(timezone.now() + timedelta(minutes=10)):
        assert sign_in(name, PASSWORD).status_code == 429
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        assert sign_in(name, PASSWORD).status_code == 302


def test_a_lost_password_is_replaced_by_one_mail_that_works_once_and_lifts_the_lock(person, smtp):
    for _try in range(5):
        sign_in(person.username, "wrong")
    answers = [
        Client().post("/password/", {"account": name})
        for name in ("TECH@example.org", person.username, "nobody")
    ]
    assert len(set(map(words, answers))) == 1
    send_links()
    (mail,) = smtp.messages
    assert choose_password(mail, "another long phrase").status_code == 302
    assert choose_password(mail, "a third long phrase").status_code == 200
    assert sign_in(person.username, "another long phrase").status_code == 302
    Client().post("/password/", {"account": person.username})
    send_links()
    assert len(smtp.messages) == 2, "a link that was used does not hold back the next"


def test_an_invitation_is_mailed_in_its_language_even_after_a_refusal(site, cast, browse, smtp):
    values = {"username": "new", "email": "new@example.org", "language": "fr", "roles": ["technician"]}
    assert "mailed to new@example.org" in words(
        browse(cast.admin).post(f"/sites/{site.pk}/people/new/", values)
    )
    smtp.refusing = True
    send_links()
    ((_person, reason, detail),) = job_states(None)["links"].failures
    assert ("Check EMAIL_URL" in reason, "451" in detail) == (True, True)
    smtp.refusing = False
    with time_machine.travel(timezone.now() + timedelta(minutes=2)):
        send_links()
        send_links()
        (mail,) = smtp.messages
        assert mail["Subject"] == "[Fanal] Votre compte est prêt"
        assert choose_password(mail, PASSWORD).status_code == 302


def test_a_deactivated_person_loses_their_session_their_token_and_their_links(person, browse, api, smtp):
    page, script = browse(person), api(person)
    assert (page.get("/account/").status_code, script.get("/api/v1/sites/").status_code) == (200, 200)
    Client().post("/password/", {"account": person.username})
    update_person(None, person, is_active=False)
    send_links()
    assert (page.get("/account/").status_code, script.get("/api/v1/sites/").status_code) == (302, 401)
    assert smtp.messages == []
    update_person(None, person, is_active=True)
    assert (page.get("/account/").status_code, script.get("/api/v1/sites/").status_code) == (302, 401)


def test_administrators_get_the_alerts_until_a_supervisor_has_signed_in(site, browse):
    admin, supervisor = (add_person(None, site, [role], username=role) for role in ("admin", "supervisor"))
    assert supervisors_of(site.pk) == [admin, supervisor]
    browse(supervisor)
    assert supervisors_of(site.pk) == [supervisor]


def test_each_person_has_their_own_rate_of_calls(cast, api, settings):
    cache.clear()
    settings.API_CALLS_A_MINUTE = 3
    answers = [api(cast.admin).get("/api/v1/sites/") for _call in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert int(answers[-1]["Retry-After"]) <= 60
    assert api(cast.technician).get("/api/v1/sites/").status_code == 200


def test_a_body_past_the_limit_is_refused_with_the_limit(cast, api, browse):
    answer = api(cast.admin).post("/api/v1/assets/", {"name": "x" * 3_000_000})
    assert (answer.status_code, "2.5 MB" in answer.json()["detail"]) == (413, True)
    page = browse(cast.admin).post("/account/", {"first_name": "x"}, CONTENT_LENGTH=str(10**9))
    assert (page.status_code, "205 MB" in words(page)) == (413, True)


def test_an_error_in_the_log_has_the_id_of_its_answer(monkeypatch, caplog):
    monkeypatch.setattr("core.ui.views.JsonResponse", None)
    caplog.handler.addFilter(ids := AddRequestId())
    try:
        answer = Client(raise_request_exception=False).get("/healthz", headers={"X-Request-ID": "two words"})
    finally:
        caplog.handler.removeFilter(ids)
    (error,) = (line for line in caplog.records if line.levelno == logging.ERROR)
    assert (answer.status_code, len(error.request_id), error.request_id) == (500, 12, answer["X-Request-ID"])
    assert Client().get("/sign-in/", headers={"X-Request-ID": "proxy-1234"})["X-Request-ID"] == "proxy-1234"
