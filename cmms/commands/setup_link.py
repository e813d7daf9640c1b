from argparse import ArgumentParser, Namespace
from gettext import gettext as _

from cmms.commands.common import Refusal, open_migrated_installation


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = _("`cmms serve` prints it by itself. This is for an installation served by gunicorn.")


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from core.access import first_run

    if not first_run.is_pending():
        raise Refusal(
            _("There is already an administrator. `cmms changepassword USER` replaces a lost password.")
        )
    print(first_run.link())
