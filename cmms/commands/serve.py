import os
import signal
import socket
import sys
from argparse import ArgumentParser, Namespace

from cmms.commands.common import Refusal, open_installation, working

EVERY_INTERFACE = ("0.0.0.0", "::")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="serve sample data, with sign-in by one click")
    parser.add_argument(
        "--host", default="127.0.0.1", help="0.0.0.0 opens it to the network (default 127.0.0.1)"
    )
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port (default 8000)")


def run(arguments: Namespace) -> None:
    listener = _listen(arguments.host, arguments.port)
    _describe_to_settings(arguments, listener.getsockname()[1])
    open_installation()
    from django.conf import settings
    from django.core.management import call_command
    from waitress import create_server

    from cmms.wsgi import application
    from core.backup.saving import copy_before_migrating
    from core.jobs.embedded import EmbeddedRunner

    with working("Preparing the database…"):
        if copy := copy_before_migrating():
            print(f"The database is being upgraded. Its former state is kept in {copy}", flush=True)
        call_command("migrate", verbosity=0, interactive=False)
        if settings.DEMO:
            _load_demo()
    scheme = settings.BASE_URL.partition(":")[0]
    server = create_server(application, sockets=[listener], threads=6, url_scheme=scheme, ident="Fanal")
    if not settings.REDIS_URL:
        EmbeddedRunner().start()
    signal.signal(signal.SIGTERM, lambda *_signal: sys.exit(0))
    _announce(*listener.getsockname()[:2])
    server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise Refusal(
            f"Cannot listen on {host}, port {port}: {reason}. Try another --port or --host."
        ) from None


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
            "This database holds real data, and the demo lets anyone sign in. "
            "Unset CMMS_DATA_DIR and DATABASE_URL, or point them elsewhere."
        ) from None


def _announce(host: str, port: int) -> None:
    from django.conf import settings

    from core.access import first_run
    from core.pdf.render import PdfUnavailable, load_weasyprint

    lines = [f"Fanal{' (demo)' if settings.DEMO else ''} is at {settings.BASE_URL}/"]
    if settings.BASE_URL.startswith("https:"):
        lines.append(f"It listens on {host}, port {port}, for the proxy that serves that address.")
    if first_run.is_pending():
        lines += [
            "Open this link to create the administrator and the first site. It works once:",
            f"  {first_run.link()}",
        ]
    if settings.REDIS_URL:
        lines.append("REDIS_URL is set: background work needs `celery -A cmms.celery worker --beat`.")
    try:
        load_weasyprint()
    except PdfUnavailable as missing:
        lines.append(f"Everything works except PDFs. {missing}")
    print(*lines, f"Data folder: {settings.DATA_DIR}. Stop with Ctrl-C.", sep="\n", flush=True)
