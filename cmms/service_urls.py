"""The addresses of the database, Redis and the mail server. No error may show one, since it holds a password."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from gettext import gettext as _
from urllib.parse import quote, urlsplit

from django.core.exceptions import ImproperlyConfigured


def with_escaped_password(url: str) -> str:
    """People paste a password as it is, and a `#`, `/` or `?` in it would end the host's name there."""
    scheme, _slashes, rest = url.partition("://")
    credentials, at_sign, location = rest.rpartition("@")
    if not at_sign or rest.startswith("/") or _is_well_formed(url):
        return url
    # What is already escaped stays so.
    return f"{scheme}://{quote(credentials, safe='%:')}@{location}"


def _is_well_formed(url: str) -> bool:
    try:
        parts = urlsplit(url)
        _port = parts.port
    except ValueError:
        return False
    if "@" in parts.path or "@" in parts.fragment:
        return False
    # An option's value may have one.
    return "@" not in parts.query or bool(re.match(r"\w+=", parts.query))


@contextmanager
def reading_url(variable: str) -> Iterator[None]:
    try:
        yield
    except ValueError:
        message = _("%(name)s cannot be read. After its scheme, it must look like user:password@host:port.")
        raise ImproperlyConfigured(message % {"name": variable}) from None
