import os
import signal
import socket
import sys
from argparse import ArgumentParser, Namespace
from gettext import gettext as _

from django.utils import translation

from cmms.commands.common import Refusal, open_installation, working
from cmms.commands.language import reason_of

EVERY_INTERFACE = ("0.0.0.0", "::")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help=_("serve sample data, with sign-in by one click"))
    parser.add_argument(
        "--host",
        metavar="IP",
        default="127.0.0.1",
        help=_("0.0.0.0 opens it to the network (default 127.0.0.1)"),
    )
    parser.add_argument("--port", type=int, default=8000, help=_("0 takes any free port (default 8000)"))


def run(arguments: Namespace) -> None:
    listener = _listen(arguments.host, arguments.port)
    _describe_to_settings(arguments, listener.getsockname()[1])
    open_installation()
    from django.conf import settings
    from django.core.management import call_command

    from cmms.web_server import web_server
    from cmms.wsgi import application
    from core.backup.saving import copy_before_migrating
    from core.jobs.embedded import EmbeddedRunner

    with working(_("Preparing the database…")):
        if copy := copy_before_migrating():
            message = _("The database is being upgraded. Its former state is kept in %(path)s")
            print(message % {"path": copy}, flush=True)
        call_command("migrate", verbosity=0, interactive=False)
        if settings.DEMO:
            _load_demo()
    scheme = settings.BASE_URL.partition(":")[0]
    server = web_server(application, listener, threads=6, url_scheme=scheme)
    if not settings.REDIS_URL:
        EmbeddedRunner().start()
    signal.signal(signal.SIGTERM, _stop)
    with translation.override(arguments.lang):
        _announce(*listener.getsockname()[:2])
    server.run()


def _stop(*_signal: object) -> None:
    # make passes on the signal that its whole group has just had.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.exit(0)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        reason = (
            reason_of(error).partition(" (while")[0]
            if isinstance(error, OSError)
            else _("A port is from 0 to 65535")
        )
        message = _("Cannot listen on %(host)s, port %(port)s: %(reason)s. Try another --port or --host.")
        raise Refusal(message % {"host": host, "port": port, "reason": reason}) from None


def _describe_to_settings(arguments: Namespace, port: int) -> None:
    if arguments.demo:
        os.environ["CMMS_DEMO"] = "true"
    if not os.environ.get("CMMS_BASE_URL"):
        host = arguments.host
        if host in EVERY_INTERFACE:
            # It will be reached by names and addresses that cannot be known from here.
            os.environ.setdefault("CMMS_ALLOWED_HOSTS", "*")
            host = socket.gethostname()
        os.environ["CMMS_BASE_URL"] = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _load_demo() -> None:
    from cmms.demo.loading import RealDataPresent, load_demo

    try:
        load_demo()
    except RealDataPresent:
        raise Refusal(
            _(
                "This database holds real data, and the demo lets anyone sign in. "
                "Unset CMMS_DATA_DIR and DATABASE_URL, or point them elsewhere."
            )
        ) from None


def _announce(host: str, port: int) -> None:
    from django.conf import settings

    from core.access import first_run
    from core.pdf.render import PdfUnavailable, load_weasyprint

    address = _("Fanal (demo) is at %(url)s/") if settings.DEMO else _("Fanal is at %(url)s/")
    lines = [address % {"url": settings.BASE_URL}]
    if settings.BASE_URL.startswith("https:"):
        message = _("It listens on %(host)s, port %(port)s, for the proxy that serves that address.")
        lines.append(message % {"host": host, "port": port})
    if first_run.is_pending():
        lines += [
            _("Open this link to create the administrator and the first site. It works once:"),
            f"  {first_run.link()}",
        ]
    if settings.REDIS_URL:
        lines.append(_("REDIS_URL is set: background work needs `celery -A cmms.celery worker --beat`."))
    try:
        load_weasyprint()
    except PdfUnavailable as missing:
        lines.append(f"{_('Everything works except PDFs.')} {missing}")
    lines.append(_("Data folder: %(folder)s. Stop with Ctrl-C.") % {"folder": settings.DATA_DIR})
    print(*lines, sep="\n", flush=True)
