"""The one scope rule: a person reaches a record only through a role in its site.

A record of another site does not exist (404). One of their own site, without the right, is refused (403).
An actor of None is the operator at the command line, who already holds the database.
"""

from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404
from django.utils.translation import gettext as _

from core.access.models import Membership, Site, User
from core.access.roles import Right, Role

Record = TypeVar("Record", bound=Model)
Actor = User | None


def site_ids(user: User, right: Right | None = None) -> list[int]:
    return [pk for pk, rights in user.rights_by_site.items() if right is None or right in rights]


def scoped(user: User, records: QuerySet[Record], right: Right | None = None) -> QuerySet[Record]:
    if user.is_superuser:
        return records.all()
    if records.model is User:
        return records.filter(pk__in=Membership.objects.filter(site__in=site_ids(user, right)).values("user"))
    return records.filter(**{"pk__in" if records.model is Site else "site__in": site_ids(user, right)})


def may(actor: Actor, right: Right, site_id: int) -> bool:
    return actor is None or actor.is_superuser or right in actor.rights_by_site.get(site_id, ())


def holders_of(site_id: int, *roles: str) -> QuerySet[User]:
    members = Membership.objects.filter(site=site_id, role__in=roles)
    return User.objects.filter(pk__in=members.values("user"), is_active=True)


def supervisors_of(site_id: int) -> list[User]:
    """In a site too small to have any, or until one has first signed in, its administrators too."""
    supervisors = list(holders_of(site_id, Role.SUPERVISOR))
    if any(person.last_login or person.is_demo for person in supervisors):
        return supervisors
    return list(holders_of(site_id, Role.SUPERVISOR, Role.ADMIN))


def refusal() -> PermissionDenied:
    return PermissionDenied(
        _("Your role in this site does not allow this. Its administrator can change your role.")
    )


def require(actor: Actor, right: Right, site_id: int) -> None:
    if not may(actor, right, site_id):
        raise refusal()


def site_of(record: Any) -> Site:
    site: Site = record if isinstance(record, Site) else record.site
    return site


def find(user: User, records: QuerySet[Record], pk: object, right: Right) -> Record:
    if records.model is not Site:
        records = records.select_related("site")
    record = scoped(user, records).filter(pk=pk).first()
    if record is None:
        raise Http404(_("There is no such record in your sites."))
    require(user, right, site_of(record).pk)
    return record
