"""The installation as its environment describes it."""

import errno
import os
import secrets
from gettext import gettext as _
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

from cmms.commands.language import reason_of

env = environ.Env()


def data_dir(demo: bool) -> Path:
    chosen = os.environ.get("CMMS_DATA_DIR")
    name = "fanal-demo" if demo else "fanal"
    folder = Path(chosen).expanduser() if chosen else user_data_path(name, False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise PermissionError(errno.EACCES, "Permission denied")
    except OSError as error:
        message = _("The data folder %(folder)s cannot be written: %(reason)s. Set CMMS_DATA_DIR to another.")
        raise ImproperlyConfigured(message % {"folder": folder, "reason": reason_of(error)}) from error
    return folder.resolve()


def secret_key(folder: Path) -> str:
    if given := os.environ.get("CMMS_SECRET_KEY"):
        return given
    path = folder / "secret-key"
    if not path.exists():
        # Processes that start together must all end up with the same, complete key.
        draft = folder / f"secret-key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50), encoding="utf-8")
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # a file system with no hard links, which each system reports in its own way
            draft.replace(path)
        draft.unlink(missing_ok=True)
    return path.read_text(encoding="utf-8").strip()


def base_url() -> SplitResult:
    text = os.environ.get("CMMS_BASE_URL") or "http://127.0.0.1:8000"
    url = urlsplit(text.rstrip("/"))
    if url.scheme not in ("http", "https") or not url.hostname or url.path:
        message = _("CMMS_BASE_URL must look like https://cmms.example.org, not “%(text)s”.")
        raise ImproperlyConfigured(message % {"text": text})
    return url


def mail_settings(url: str) -> dict[str, Any]:
    if not url.startswith(("smtp:", "smtps:", "smtp+tls:", "smtp+ssl:")):
        raise ImproperlyConfigured(_("EMAIL_URL must start with smtp://, smtp+tls:// or smtp+ssl://."))
    config = env.email_url_config(url)
    usual_port = 25
    if config.get("EMAIL_USE_SSL"):
        usual_port = 465
    elif config.get("EMAIL_USE_TLS"):
        usual_port = 587
    return {**config, "EMAIL_PORT": config["EMAIL_PORT"] or usual_port, "EMAIL_TIMEOUT": 20}


def database(folder: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if url and not url.startswith(("postgres", "psql:", "pgsql:", "sqlite:")):
        raise ImproperlyConfigured(_("DATABASE_URL must start with postgres:// or sqlite://."))
    config: dict[str, Any] = (
        env.db_url_config(url)
        if url
        else {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "fanal.sqlite3"}
    )
    if "sqlite" in config["ENGINE"]:
        # In the default mode, two transactions that both read and then write fail at once instead of waiting.
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000"
        options = {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": pragmas}
    else:
        # Recursive queries get cost estimates high enough to be compiled, which takes longer than running them.
        options = {"connect_timeout": 10, "options": "-c jit=off"}
    config["OPTIONS"] = options | config.get("OPTIONS", {})
    return {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **config}
