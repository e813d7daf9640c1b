from types import SimpleNamespace

from django.db.models import F

from core.access.models import User
from core.access.roles import Role
from core.access.services.people import add_person
from core.access.services.sites import create_site


def north_works():
    """In a zone whose clocks change."""
    return create_site(None, code="NORD", name="North works", time_zone="Europe/Paris", currency="EUR")


def south_works():
    return create_site(None, code="SUD", name="South works", time_zone="Africa/Dakar", currency="XOF")


def cast_of(site, other_site):
    """One person a role, and an administrator of the other site."""
    people = {role.value: add_person(None, site, [role], username=role.value) for role in Role}
    people["outsider"] = add_person(None, other_site, [Role.ADMIN], username="outsider")
    User.objects.filter(pk=people["supervisor"].pk).update(last_login=F("date_joined"))
    return SimpleNamespace(**{name: User.objects.get(pk=user.pk) for name, user in people.items()})
