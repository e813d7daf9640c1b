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
from cmms.service_urls import reading_url, with_escaped_password

env = environ.Env()

IMPLICIT_TLS_PORT = 465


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


def backup_dir() -> Path | None:
    chosen = os.environ.get("CMMS_BACKUP_DIR")
    return Path(chosen).expanduser().absolute() if chosen else None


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
    with reading_url("EMAIL_URL"):
        config = env.email_url_config(with_escaped_password(url))
    if config.get("EMAIL_USE_TLS") and config["EMAIL_PORT"] == IMPLICIT_TLS_PORT:
        # That port speaks TLS from the first byte, and would never answer a client that waits for STARTTLS.
        config |= {"EMAIL_USE_TLS": False, "EMAIL_USE_SSL": True}
    usual_port = 25
    if config.get("EMAIL_USE_SSL"):
        usual_port = IMPLICIT_TLS_PORT
    elif config.get("EMAIL_USE_TLS"):
        usual_port = 587
    return {**config, "EMAIL_PORT": config["EMAIL_PORT"] or usual_port, "EMAIL_TIMEOUT": 20}


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "")
    if not url.startswith(("redis://", "rediss://")) or ";redis" in url:
        return url  # a socket, or several servers, in Celery's own syntax
    url = with_escaped_password(url)
    with reading_url("REDIS_URL"):
        _port = urlsplit(url).port
    return url


def whole_number(name: str, default: int, most: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or int(text) > most:
        message = _("%(name)s must be a whole number from 0 to %(most)s, not “%(text)s”.")
        raise ImproperlyConfigured(message % {"name": name, "most": most, "text": text})
    return int(text)


def database(folder: Path) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if url and not url.startswith(("postgres", "psql:", "pgsql:", "sqlite:")):
        raise ImproperlyConfigured(_("DATABASE_URL must start with postgres:// or sqlite://."))
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "fanal.sqlite3"}
    if url:
        with reading_url("DATABASE_URL"):
            config = env.db_url_config(with_escaped_password(url))
    if "sqlite" in config["ENGINE"]:
        # In the default mode, two transactions that both read and then write fail at once instead of waiting.
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000"
        options = {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": pragmas}
    else:
        # Recursive queries get cost estimates high enough to be compiled, which takes longer than running them.
        options = {"connect_timeout": 10, "options": "-c jit=off"}
    config["OPTIONS"] = options | config.get("OPTIONS", {})
    return {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **config}
