import re

import pytest
from django.test import Client
from rest_framework.test import APIClient

from core.access import first_run
from core.access.models import ApiToken, Site, User
from core.access.services.people import add_person
from core.access.services.tokens import create_token, revoke_token
from core.audit.models import Entry
from tests.support import submit, words

pytestmark = pytest.mark.django_db
PASSWORD = "a long enough phrase"
SET_UP = {
    "username": "chief", "password": PASSWORD, "confirmation": PASSWORD, "name": "Port", "code": "PRT",
    "time_zone": "Africa/Dakar", "currency": "XOF",
}  # fmt: skip


def test_the_first_run_link_works_once(client):
    link = first_run.link()
    assert client.post(link[:-3] + "x/", SET_UP).status_code == 404
    assert "too common" in words(
        client.post(link, SET_UP | {"password": "password123", "confirmation": "password123"})
    )
    assert "First steps" in words(client.post(link, SET_UP, follow=True))
    assert Client().post(link, SET_UP | {"username": "second", "code": "B"}).status_code == 404
    assert (User.objects.get().is_superuser, Site.objects.get().currency) == (True, "XOF")
    assert Client().post("/sign-in/", {"username": "Chief", "password": PASSWORD}).status_code == 302


def test_one_click_sign_in_needs_demo_mode_and_a_demo_account(client, site, cast, settings):
    add_person(None, site, ["admin"], username="visitor", is_demo=True)
    assert client.post("/sign-in/demo/", {"role": "visitor"}).status_code == 404
    settings.DEMO = True
    assert client.post("/sign-in/demo/", {"role": "admin"}).status_code == 404
    assert client.post("/sign-in/demo/", {"role": "visitor", "next": "//elsewhere.example"}).url == "/"
    assert client.get("/account/").status_code == 200
    settings.DEMO = False
    assert client.get("/account/").status_code == 302


def test_a_new_person_chooses_a_password_through_a_link_that_works_once(site, cast, browse):
    page = browse(cast.admin).post(
        f"/sites/{site.pk}/people/new/", {"username": "newcomer", "roles": ["technician"]}
    )
    link = re.search(r"http\S+/password/\S+/", words(page))[0]
    newcomer = Client()
    form = newcomer.get(link).url
    landed = newcomer.post(form, {"new_password1": PASSWORD, "new_password2": PASSWORD}, follow=True)
    assert "North works" in words(landed)
    assert "no longer works" in words(Client().get(link, follow=True))
    assert PASSWORD not in str(list(Entry.objects.values()))


def test_a_site_administrator_cannot_take_over_an_account_of_another_site(site, cast, browse):
    client, outsider = browse(cast.admin), cast.outsider
    form = {"username": "outsider", "roles": ["requester"]}
    assert "is taken" in words(client.post(f"/sites/{site.pk}/people/new/", form))
    assert "/password/" not in words(
        client.post(f"/sites/{site.pk}/people/new/", form | {"existing": "on"}, follow=True)
    )
    assert client.post(f"/sites/{site.pk}/people/{outsider.pk}/link/").status_code == 403
    client.post(
        f"/sites/{site.pk}/people/{outsider.pk}/", {"roles": ["technician"], "email": "x@example.org"}
    )
    outsider.refresh_from_db()
    assert (outsider.is_active, outsider.email) == (True, "")


def test_an_administrator_cannot_lock_themselves_out(site, cast, browse):
    client, url = browse(cast.admin), f"/sites/{site.pk}/people/{cast.admin.pk}/"
    assert "cannot give up" in words(client.post(url, {"roles": ["technician"], "is_active": "on"}))
    assert "cannot deactivate" in words(client.post(url, {"roles": ["admin"]}))


def test_a_token_is_stored_hashed_and_dies_with_its_revocation_or_its_owner(cast):
    def status(secret):
        return APIClient(headers={"Authorization": f"Token {secret}"}).get("/api/v1/sites/").status_code

    first, second = (create_token(None, cast.technician, name) for name in ("first", "second"))
    assert first[6:] not in str([*ApiToken.objects.values(), *Entry.objects.values()])
    revoke_token(None, ApiToken.objects.get(name="first"))
    assert (status(first), status(second), status("guess")) == (401, 200, 401)
    User.objects.filter(pk=cast.technician.pk).update(is_active=False)
    assert status(second) == 401


def test_a_persons_language_follows_them(cast, browse):
    browse(cast.technician).post("/language/", {"language": "fr"})
    assert "Mon compte" in words(browse(cast.technician).get("/account/"))


def test_pages_forbid_inline_scripts(client):
    assert "script-src 'self';" in client.get("/sign-in/")["Content-Security-Policy"] + ";"


def test_the_audit_trail_is_append_only_and_kept_per_site(site, pump, cast, browse):
    entry = Entry.objects.first()
    for tamper in (
        entry.save,
        entry.delete,
        Entry.objects.all().delete,
        lambda: Entry.objects.update(label=""),
    ):
        with pytest.raises(TypeError, match="append-only"):
            tamper()
    text = words(browse(cast.admin).get(f"/sites/{site.pk}/audit/"))
    assert "Name: Feed pump" in text
    assert "outsider" not in text


def test_a_site_refuses_an_unknown_zone_or_currency(site, cast, api):
    for field, value in (("time_zone", "Mars/Base"), ("currency", "XYZ")):
        assert api(cast.admin).patch(f"/api/v1/sites/{site.pk}/", {field: value}).json().keys() == {field}


def test_a_new_site_does_not_take_the_first_currency_of_the_list(cast, browse):
    User.objects.filter(pk=cast.admin.pk).update(is_superuser=True)
    submit(browse(cast.admin), "/sites/new/", name="Port", code="PORT", time_zone="UTC")
    assert Site.objects.get(code="PORT").currency == "EUR"
