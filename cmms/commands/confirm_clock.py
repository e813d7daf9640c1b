from argparse import ArgumentParser, Namespace
from gettext import gettext as _

from cmms.commands.common import open_migrated_installation


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from core.jobs.clock_watch import confirm_clock

    if confirm_clock(None):
        print(_("The clock is confirmed, and background work goes on."))
    else:
        print(_("The clock was not in doubt."))
