"""Passwords are pasted into EMAIL_URL, DATABASE_URL and REDIS_URL as they are."""

from pathlib import Path

import psycopg
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from redis import Redis

from tests.processes import Mailbox, cmms, environment, free_port, postgresql, redis

PASSWORD = "Tide#4/low?x@quay"


def shell(script, env):
    result = cmms("shell", "-v0", "-c", script, env=env)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


@pytest.mark.filterwarnings("ignore:Session.login_data:DeprecationWarning")
def test_the_mail_server_gets_the_whole_password(tmp_path):
    passwords = []

    def sign_in(_server, _session, _envelope, _mechanism, login):
        passwords.append(login.password.decode())
        return AuthResult(success=True)

    options = {"authenticator": sign_in, "auth_require_tls": False, "server_hostname": "localhost"}
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=30, **options)
    server.start()
    try:
        env = environment(tmp_path, EMAIL_URL=f"smtp://fanal@example.org:{PASSWORD}@127.0.0.1:{server.port}")
        shell("from django.core.mail import send_mail; send_mail('a', 'b', None, ['c@example.org'])", env)
    finally:
        server.stop()
    assert passwords == [PASSWORD]


def test_postgresql_gets_the_whole_password(tmp_path):
    with postgresql() as database, psycopg.connect(database.url, autocommit=True) as connection:
        connection.execute(f"CREATE ROLE guarded LOGIN PASSWORD '{PASSWORD}'")
        rules = Path(connection.execute("SHOW hba_file").fetchone()[0])
        rules.write_text("host all guarded 127.0.0.1/32 scram-sha-256\n")
        connection.execute("SELECT pg_reload_conf()")
        env = environment(tmp_path, DATABASE_URL=database.url.replace("fanal@", f"guarded:{PASSWORD}@"))
        script = "from django.db import connection as c; print(c.cursor().connection.info.user)"
        assert shell(script, env) == "guarded"


def test_redis_gets_the_whole_password(tmp_path):
    port = free_port()
    with redis(port), Redis("127.0.0.1", port) as client:
        client.config_set("requirepass", PASSWORD)
        env = environment(tmp_path, REDIS_URL=f"redis://:{PASSWORD}@127.0.0.1:{port}/0")
        script = (
            "from cmms.celery import app; app.connection().ensure_connection(max_retries=0)\n"
            "from core.jobs.dispatch import nudge; nudge('plans')"
        )
        shell(script, env)
        assert client.llen("celery") == 1


@pytest.mark.parametrize(
    ("name", "scheme"), [("EMAIL_URL", "smtp"), ("DATABASE_URL", "postgres"), ("REDIS_URL", "redis")]
)
def test_an_address_that_cannot_be_read_is_refused_without_its_password(tmp_path, name, scheme):
    result = cmms("setup-link", env=environment(tmp_path, **{name: f"{scheme}://fanal:Tide4/"}))
    assert (result.returncode, name in result.stderr) == (2, True)
    assert "Tide4" not in result.stderr


def test_smtps_on_port_465_speaks_tls_from_the_start(tmp_path):
    env = environment(tmp_path, EMAIL_URL="smtps://fanal:secret@127.0.0.1:465")
    script = (
        "from django.core.mail import get_connection as g; print(g().connection_class.__name__, g().use_tls)"
    )
    assert shell(script, env) == "SMTP_SSL False"
