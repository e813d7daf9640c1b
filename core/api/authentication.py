from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from rest_framework import authentication
from rest_framework.exceptions import AuthenticationFailed

from core.access.models import User
from core.access.services.tokens import owner_of


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Any]:
        user = owner_of(key)
        if user is None:
            raise AuthenticationFailed(_("This token is unknown or revoked."))
        if user.language:
            translation.activate(user.language)
        return user, None
