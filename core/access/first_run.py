"""The link that creates the first administrator. It dies once there is one, so no default password exists."""

from django.conf import settings
from django.core import signing
from django.urls import reverse

from core.access.models import User

LIFETIME_SECONDS = 24 * 3600


def _signer() -> signing.TimestampSigner:
    return signing.TimestampSigner(salt="first-run", sep=".")


def is_pending() -> bool:
    return not settings.DEMO and not User.objects.filter(is_superuser=True, is_demo=False).exists()


def link() -> str:
    return settings.BASE_URL + reverse("first-run", args=[_signer().sign("1")])


def is_valid(token: str) -> bool:
    try:
        _signer().unsign(token, max_age=LIFETIME_SECONDS)
    except signing.BadSignature:
        return False
    return is_pending()
