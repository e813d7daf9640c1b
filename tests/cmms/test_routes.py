"""Every route, as a stranger, as each role, and as the administrator of another site."""

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import get_resolver, reverse
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from rest_framework.test import APIClient

from tests.cmms.routes import COLLECTIONS, GUARDED, KEEPERS, PERSONAL, PUBLIC, TESTED_BELOW

pytestmark = pytest.mark.django_db


def hand_over(records, user):
    """What is personal becomes this person's, so that only their role and site decide."""
    for name in ("upload", "document", "notification"):
        type(records[name]).objects.update(user=user)
    type(records["request"]).objects.update(requested_by=user)


def test_every_route_is_in_a_table():
    named = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    guarded = {route.rpartition(":")[2] for _records, _roles, routes in GUARDED for route in routes.split()}
    assert named == guarded | PUBLIC | PERSONAL | TESTED_BELOW | COLLECTIONS.keys()


@pytest.mark.parametrize(("names", "allowed", "routes"), GUARDED, ids=[row[2].split()[0] for row in GUARDED])
def test_a_route_answers_only_those_with_the_right_in_its_site(
    records, cast, browse, api, pango, names, allowed, routes
):
    def ask(route, page_client, api_client):
        method, _colon, name = route.rpartition(":")
        url = reverse(name, args=[records[record].pk for record in names.split()])
        encoding = {"format": "multipart"} if route.startswith("post:api") else {}
        with transaction.atomic():
            answer = getattr(api_client if "api-" in route else page_client, method or "get")(url, **encoding)
            transaction.set_rollback(True)
        return answer

    clients = Client(), APIClient()
    for route in routes.split():
        stranger = ask(route, *clients)
        assert stranger.status_code == 401 if "api-" in route else stranger.url.startswith("/sign-in/"), route
    # Rights do not depend on the database, and the administrator reaches every query.
    for role, user in (vars(cast) if connection.vendor == "sqlite" else {"admin": cast.admin}).items():
        hand_over(records, user)
        clients = browse(user), api(user)
        expected = (
            {404} if role == "outsider" else {200, 201, 202, 204, 302, 400, 409} if role in allowed else {403}
        )
        for route in routes.split():
            assert ask(route, *clients).status_code in expected, f"{route} as {role}"


@pytest.mark.parametrize("name", COLLECTIONS)
def test_a_collection_keeps_to_the_persons_sites(records, cast, api, name):
    site = records["site"]
    readers, writers, owner = COLLECTIONS[name]
    url, encoding = reverse(name), "multipart" if "import" in name else "json"
    assert APIClient().get(url).status_code == 401
    for role, user in vars(cast).items():
        hand_over(records, user)
        client = api(user)
        listed = client.get(url)
        if readers is None:
            assert listed.status_code in (403, 405)
        elif role == "outsider":
            assert all(row.get("site", row["id"]) != site.pk for row in listed.json()["results"])
        else:
            assert listed.json()["results"] if role in readers else listed.status_code == 403
        if writers is not None:
            status = client.post(url, {owner: records[owner].pk} if owner else {}, encoding).status_code
            # With no record named, the outsider is asking for their own site.
            is_writer = role in writers or (role == "outsider" and "admin" in writers)
            assert status == (404 if role == "outsider" and owner else 400 if is_writer else 403), role


def test_only_keepers_of_its_site_draft_a_purchase(records, cast, api):
    for route, body in (("", {"store": records["store"].pk}), ("draft/", {"alerts": [records["alert"].pk]})):
        for role, user in vars(cast).items():
            status = api(user).post(f"/api/v1/purchase-orders/{route}", body).status_code
            assert status == (404 if role == "outsider" else 201 if role in KEEPERS else 403), role


@pytest.mark.parametrize("name", sorted(PERSONAL))
def test_personal_pages_need_only_a_sign_in(cast, browse, name):
    assert Client().get(reverse(name)).url.startswith("/sign-in/")
    assert browse(cast.requester).get(reverse(name), follow=True).status_code == 200


def test_the_remaining_routes(cast, browse, api):
    assert browse(cast.admin).get(reverse("site-create")).status_code == 403
    for method in ("get", "post"):
        assert getattr(Client(), method)(reverse("jobs")).url.startswith("/sign-in/")
        assert {
            getattr(browse(user), method)(reverse("jobs")).status_code for user in vars(cast).values()
        } == {403}
    assert api(cast.admin).get(reverse("api-jobs")).status_code == 403
    assert api(cast.admin).post(reverse("api-job-retry", args=["mail"])).status_code == 403
    assert api(cast.admin).get("/api/v1/nothing/").json()["detail"].startswith("There is no such route")
    assert (
        browse(cast.outsider).post(reverse("token-revoke", args=[cast.admin.tokens.first().pk])).status_code
        == 404
    )
    assert Client().get("/healthz").json() == {"status": "ok"}


def test_the_schema_is_valid_and_complete():
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert not GENERATOR_STATS, "drf-spectacular had to guess"
    assert {"/api/v1/failures/", "/api/v1/assets/{id}/study/"} <= schema["paths"].keys()
