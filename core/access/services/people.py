from collections.abc import Callable, Iterable
from typing import Any

from axes.utils import reset as reset_attempts
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from core.access.models import LinkMail, Membership, Site, User
from core.access.roles import Right, Role
from core.access.scope import Actor, may, require
from core.access.services.links import link_of, mail_link
from core.access.services.sites import create_site
from core.access.services.tokens import revoke_token
from core.access.throttling import key_of
from core.audit.trail import Action, record
from core.records import as_new, assign, locked, refuse

CREATED = Action("user.created", _("Person added"))
CHANGED = Action("user.changed", _("Person changed"))
ROLES_CHANGED = Action("user.roles_changed", _("Roles changed"))
LINK_ISSUED = Action("user.link_issued", _("Password link issued"))
PASSWORD_SET = Action("user.password_set", _("Password set"))
# Called once a person's roles have changed, or their account has been deactivated.
WHEN_RIGHTS_CHANGE: list[Callable[[Actor, User], None]] = []


def _create_user(
    actor: Actor, site: Site | None, values: dict[str, Any], password: str | None = None
) -> User:
    # Until their own browser is seen, their mail is in the language of whoever adds them.
    user = User(browser_language=(translation.get_language() or "")[:2])
    changes = assign(user, values)
    user.set_password(password)
    user.clean_fields()
    user.save()
    record(actor, CREATED, user, as_new(changes), site=site)
    return user


@transaction.atomic
def set_up_installation(
    account: dict[str, Any], password: str, site_values: dict[str, Any]
) -> tuple[User, Site]:
    if User.objects.named(account["username"]).exists():
        raise refuse("username", _("This user name is taken."))
    admin = _create_user(None, None, {**account, "is_superuser": True}, password)
    site = create_site(admin, **site_values)
    set_roles(admin, site, admin, [Role.ADMIN])
    return admin, site


@transaction.atomic
def add_person(
    actor: Actor, site: Site, roles: Iterable[str], *, existing: bool = False, **values: Any
) -> User:
    """A new account has no password until its owner follows a link. `existing` gives roles to a known one."""
    require(actor, Right.MANAGE_SITE, site.pk)
    user = User.objects.meant_by(values["username"])
    if not existing and User.objects.named(values["username"]).exists():
        message = _(
            "This user name is taken. If it is the same person, tick the box below; if not, choose another."
        )
        raise refuse("username", message)
    if existing and not user:
        raise refuse("username", _("No account has this user name."))
    user = user or _create_user(actor, site, values)
    set_roles(actor, site, user, {*roles, *roles_of(user, site)})
    return user


def roles_of(user: User, site: Site) -> list[str]:
    return sorted(user.memberships.filter(site=site).values_list("role", flat=True))


@transaction.atomic
def set_roles(actor: Actor, site: Site, user: User, roles: Iterable[str]) -> None:
    require(actor, Right.MANAGE_SITE, site.pk)
    old = roles_of(locked(user), site)
    new = sorted(set(map(str, roles)))
    if user == actor and not user.is_superuser and Role.ADMIN not in new:
        raise refuse("roles", _("You cannot give up your own administrator role. Ask another administrator."))
    if old != new:
        user.memberships.filter(site=site).exclude(role__in=new).delete()
        Membership.objects.bulk_create(Membership(site=site, user=user, role=r) for r in new if r not in old)
        labels = [", ".join(roles) for roles in (old, new)]
        record(actor, ROLES_CHANGED, user, {"roles": (labels[0], labels[1])}, site=site)
        _rights_changed(actor, user)


def _rights_changed(actor: Actor, user: User) -> None:
    for react in WHEN_RIGHTS_CHANGE:
        react(actor, User.objects.get(pk=user.pk))


def controls_account(actor: Actor, user: User) -> bool:
    """Whoever can set a person's password can act as them, so must already run all their sites."""
    if actor is None or actor.is_superuser:
        return True
    sites = list(user.memberships.values_list("site_id", flat=True))
    return not user.is_superuser and bool(sites) and all(may(actor, Right.MANAGE_SITE, pk) for pk in sites)


def _require_control(actor: Actor, user: User) -> None:
    if not controls_account(actor, user):
        raise PermissionDenied(_("This person also belongs to a site that you do not administer."))


@transaction.atomic
def update_person(actor: Actor, user: User, site: Site | None = None, **values: Any) -> None:
    if actor != user:
        _require_control(actor, user)
    elif values.get("is_active") is False:
        raise refuse("is_active", _("You cannot deactivate your own account."))
    user = locked(user)
    if changes := assign(user, values):
        user.clean_fields()
        user.save()
        record(actor, CHANGED, user, changes, site=site)
    if "is_active" in changes and not user.is_active:
        for token in user.tokens.filter(revoked_at=None):
            revoke_token(actor, token)
        _end_sessions(user)
        _rights_changed(actor, user)


def _end_sessions(user: User) -> None:
    """Django only ignores them, so a lost phone would be let in again with the account."""
    for session in list(Session.objects.filter(expire_date__gt=timezone.now())):
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()


def password_link(actor: Actor, site: Site, user: User) -> str:
    """It is mailed to them too, where that can be done."""
    _require_control(actor, user)
    with transaction.atomic():
        record(actor, LINK_ISSUED, user, site=site)
        mail_link(user)
    return link_of(user)


@transaction.atomic
def set_password(user: User, password: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])
    record(user, PASSWORD_SET, user)
    # Or they could not ask for another for some minutes.
    LinkMail.objects.filter(user=user).delete()
    reset_attempts(username=key_of(user.username))
