"""No list, picker or body gives a way into another site's records."""

from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import transaction
from django.db.models import F
from django.forms import BaseForm, ModelChoiceField
from django.urls import resolve, reverse
from rest_framework.relations import RelatedField

from assets.services.assets import create_asset
from core.access.models import Membership, Site, SiteRecord, User
from core.numbering.models import Series
from tests.cmms.records import records_of
from tests.cmms.routes import COLLECTIONS, GUARDED

pytestmark = pytest.mark.django_db
MARK = "zzforeign"


@pytest.fixture(scope="module")
def theirs(world, django_db_blocker):
    """The same records in the other site, each with a name that gives it away."""
    site, outsider = world.other_site, world.cast.outsider
    people = SimpleNamespace(**dict.fromkeys(vars(world.cast), outsider))
    with django_db_blocker.unblock():
        records_of(site, create_asset(None, site, code="P1", name="Feed pump"), people)
        for model in set(site_models()) - {Series}:
            for name in {"name", "title", "description", "serial_number"} & {
                f.name for f in model._meta.fields
            }:
                model._base_manager.filter(site=site).update(**{name: MARK})
        User.objects.filter(pk=outsider.pk).update(username=MARK, first_name=MARK)
    return site


def site_models():
    return [model for model in apps.get_models() if issubclass(model, SiteRecord)]


def foreign(model, site):
    column = "pk" if model is Site else "memberships__site" if model is User else "site"
    return model._base_manager.filter(**{column: site.pk}).first()


def links_between_sites():
    found = []
    for model in site_models():
        for field in (*model._meta.fields, *model._meta.many_to_many):
            if field.is_relation and issubclass(field.related_model, SiteRecord):
                pairs = model._base_manager.annotate(other=F(f"{field.name}__site")).exclude(other=None)
                found += [str(field)] * pairs.exclude(other=F("site")).exists()
    return found


def test_no_page_picker_search_or_export_names_another_sites_record(records, theirs, cast, browse):
    client, fields = browse(cast.admin), 0
    for names, _roles, routes in GUARDED:
        for route in (r for r in routes.split() if ":" not in r and "api-" not in r and "pdf" not in r):
            url = reverse(route, args=[records[name].pk for name in names.split()])
            for query in ("", "?q=p&search=p", "?export=csv")[: 3 if names == "site" else 1]:
                answer = client.get(url + query)
                assert MARK.encode() not in answer.getvalue(), url + query
                form = answer.context and answer.context.get("form")
                for field in form.fields.values() if isinstance(form, BaseForm) else ():
                    if isinstance(field, ModelChoiceField) and (
                        other := foreign(field.queryset.model, theirs)
                    ):
                        fields += 1
                        assert not field.queryset.filter(pk=other.pk).exists(), (url, field.label)
    assert fields > 50


def bodies_with_their_ids(client, site, theirs):
    """A record of ours as it reads, with each of its links in turn pointing to the other site."""
    for name in COLLECTIONS:
        view = resolve(url := reverse(name)).func
        if "post" not in view.actions or not (
            listed := client.get(url, {"site": site.pk}).json().get("results")
        ):
            continue
        ours = {
            key: f"{value} 2" if key in ("code", "name", "serial_number") else value
            for key, value in listed[0].items()
        }
        for key, field in view.cls.serializer_class().fields.items():
            link = getattr(field, "child_relation", field)
            if isinstance(link, RelatedField) and not field.read_only and key != "site":
                if other := foreign(link.queryset.model, theirs):
                    value = other.pk if link is field else [other.pk]
                    yield "post", url, key, {k: v for k, v in ours.items() if v is not None} | {key: value}
                    yield "patch", f"{url}{ours['id']}/", key, {key: value}


def test_another_sites_id_in_a_body_does_not_exist(records, theirs, cast, api):
    client, tried = api(cast.admin), 0
    for method, url, key, body in bodies_with_their_ids(client, records["site"], theirs):
        with transaction.atomic():
            answer = getattr(client, method)(url, body)
            transaction.set_rollback(True)
        tried += answer.status_code == 404
        assert answer.status_code in (400, 404, 405), (method, url, key)
        assert MARK.encode() not in answer.content
    assert tried > 80


def test_a_member_of_both_sites_cannot_link_their_records(records, theirs, cast, api):
    Membership.objects.create(user=cast.admin, site=theirs, role="admin")
    client = api(User.objects.get(pk=cast.admin.pk))
    statuses = {
        getattr(client, method)(url, body).status_code
        for method, url, _key, body in bodies_with_their_ids(client, records["site"], theirs)
    }
    assert (400 in statuses, links_between_sites()) == (True, [])
