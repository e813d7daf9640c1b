import hashlib
import secrets

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.models import ApiToken, User
from core.access.scope import Actor
from core.audit.trail import Action, record

CREATED = Action("token.created", _("API token created"))
REVOKED = Action("token.revoked", _("API token revoked"))


def _digest(secret: str) -> str:
    # No salt or stretching is needed for 256 random bits.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(actor: Actor, user: User, name: str) -> str:
    secret = "fanal_" + secrets.token_hex(32)
    token = ApiToken.objects.create(user=user, name=name, digest=_digest(secret))
    record(actor, CREATED, token, {"user": (None, user)})
    return secret


@transaction.atomic
def revoke_token(actor: Actor, token: ApiToken) -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        record(actor, REVOKED, token)


def owner_of(secret: str) -> User | None:
    return User.objects.filter(
        tokens__digest=_digest(secret), tokens__revoked_at=None, is_active=True
    ).first()
