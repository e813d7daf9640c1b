from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from core.access.models import User
from core.access.services.links import send_links
from core.access.services.people import update_person
from core.notifications.tasks import send_due_mail
from failures.services.failures import update_failure
from tests.support import fail, paris

pytestmark = pytest.mark.django_db


def alarm(pump, description="Leak"):
    return update_failure(None, fail(pump, "2024-01-01", description=description), safety="serious_risk")


def test_mail_is_retried_and_arrives_once_in_the_readers_language(pump, cast, smtp):
    update_person(None, cast.supervisor, email="chief@example.org", language="fr")
    failure = alarm(pump, "Fuite\r\nBcc: other@example.org")
    smtp.refusing = True
    send_due_mail()
    smtp.refusing = False
    for minutes in (1, 3, 600):
        with time_machine.travel(timezone.now() + timedelta(minutes=minutes)):
            send_due_mail()
        assert len(smtp.messages) == (minutes > 2)
    (message,) = smtp.messages
    assert message["Subject"].strip().startswith("[Fanal] Défaillance critique")
    assert smtp.recipients == ["chief@example.org"]
    assert f"http://127.0.0.1:8000/failures/{failure.pk}/" in message.get_content()


def test_a_digest_waits_for_the_sites_morning(pump, cast, smtp):
    update_person(None, cast.supervisor, email="chief@example.org", mail="daily")
    with time_machine.travel(paris("2024-06-01 15:00")):
        first, _second = alarm(pump), alarm(pump)
    subject = f"[Fanal] 2 notifications – Critical failure {first.reference} on P1 · Feed pump: Leak"
    for moment, subjects in (("05:59", []), ("06:01", [subject])):
        with time_machine.travel(paris(f"2024-06-02 {moment}")):
            send_due_mail()
        assert [message["Subject"].strip() for message in smtp.messages] == subjects


def test_mail_is_in_the_inviters_language_until_a_browser_states_another(site, cast, browse, smtp):
    values = {"username": "new", "email": "new@example.org", "roles": ["technician"]}
    browse(cast.admin).post(f"/sites/{site.pk}/people/new/", values, headers={"Accept-Language": "fr"})
    send_links()
    assert "Votre compte" in smtp.messages[0]["Subject"]
    newcomer = browse(User.objects.get(username="new"))
    for headers, language in (({}, "fr"), ({"Accept-Language": "en"}, "en")):
        newcomer.get("/account/", headers=headers)
        assert User.objects.get(username="new").mail_language == language
