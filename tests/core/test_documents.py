import io
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from pypdf import PdfReader

from core.documents import tasks
from core.documents.models import Document
from core.notifications.models import Notification
from tests.support import load, pdf_words, plain, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def long_history(site, pump, pango):
    days = [timezone.now().date() - timedelta(days=n + 2) for n in range(205)]
    load(
        site,
        "failed_at,downtime (h),cause\n" + "".join(f"{day},1,Cause{n}x\n" for n, day in enumerate(days)),
        pump,
    )
    return f"assets/{pump.pk}/history.pdf"


def test_a_long_file_is_made_in_the_background_whole_and_numbered(long_history, cast, api, browse):
    client, page = api(cast.technician), browse(cast.technician)
    asked = client.get(f"/api/v1/{long_history}")
    assert (asked.status_code, client.get(asked["Location"]).status_code) == (202, 202)
    assert "made in the background" in words(page.get(f"/{long_history}", follow=True))
    assert Document.objects.count() == 1
    tasks.make_documents()
    content = client.get(asked["Location"]).content
    pages, text = PdfReader(io.BytesIO(content)).pages, pdf_words(content)
    assert all(f"Page {n} of {len(pages)}" in plain(page.extract_text()) for n, page in enumerate(pages, 1))
    assert all(f"Cause{n}x" in text for n in range(205))
    assert [text.count(once) for once in ("Identity", "Total, 205 interventions", "Approved by")] == [1, 1, 1]
    assert "It is ready" in words(page.get(f"/notifications/{Notification.objects.get().pk}/", follow=True))
    assert api(cast.admin).get(asked["Location"]).status_code == 404
    with time_machine.travel(timezone.now() + timedelta(days=8)):
        tasks.make_documents()
    assert not Document.objects.exists()


def test_a_document_that_keeps_killing_its_worker_is_given_up_and_its_owner_told(long_history, cast, api):
    client = api(cast.technician)
    location = client.get(f"/api/v1/{long_history}")["Location"]
    for attempt in range(tasks.MOST_ATTEMPTS):
        with time_machine.travel(timezone.now() + timedelta(hours=attempt)):
            assert (bool(tasks._claim()), tasks._claim()) == (True, None)
    with time_machine.travel(timezone.now() + timedelta(days=1)):
        tasks.make_documents()
    assert (client.get(location).status_code, Notification.objects.get().kind) == (409, "document.failed")
