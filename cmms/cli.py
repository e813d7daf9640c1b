"""The `cmms` command. What it does not know goes to Django's own commands."""

import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from difflib import get_close_matches
from gettext import gettext as _
from importlib import import_module, metadata

from cmms.commands.common import Refusal, damage_refusals, settings_refusals
from cmms.commands.language import add_language_argument, gettext_noop, speaking, split_language

# Each is a module of `cmms.commands`, imported only when it runs.
COMMANDS = {
    "serve": ("serve", gettext_noop("Migrate and serve, on loopback by default")),
    "study": ("study", gettext_noop("Study a failure history from a file, with no database")),
    "classify": (
        "classify",
        gettext_noop("Suggest components, causes or modes from a file's free text, with no database"),
    ),
    "import": ("load", gettext_noop("Store a file's records in a site")),
    "backtest": (
        "backtest",
        gettext_noop("Compare reorder rules on a table of past demand, with no database"),
    ),
    "recompute": (
        "recompute",
        gettext_noop("Bring indicators, orders, reorder points and alerts up to date"),
    ),
    "backup": ("backup", gettext_noop("Write the database and the files to one archive, even while serving")),
    "restore": ("restore", gettext_noop("Load an archive into an empty installation, on either database")),
    "confirm-clock": ("confirm_clock", gettext_noop("Let background work go on after a long stop")),
    "token": ("token", gettext_noop("Print a new API token for a user")),
    "setup-link": ("setup_link", gettext_noop("Print the link that creates the first administrator")),
}


def _overview() -> str:
    lines = [f"  {name:<15}{_(summary)}" for name, (_module, summary) in COMMANDS.items()]
    closing = _("cmms COMMAND --help gives its options. Django's commands work too: cmms help lists them.")
    other_language = _("En français : ajoutez --lang fr, ou définissez CMMS_LANG=fr.")
    return "\n".join([_("usage: cmms COMMAND [options]"), "", *lines, "", closing, other_language])


def parser_of(name: str) -> ArgumentParser:
    module, summary = COMMANDS[name]
    command = import_module(f"cmms.commands.{module}")
    parser = ArgumentParser(prog=f"cmms {name}", description=_(summary))
    add_language_argument(parser)
    command.add_arguments(parser)
    parser.set_defaults(run=command.run)
    return parser


def _pass_to_django(arguments: list[str]) -> None:
    import django
    from django.core import management

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmms.settings")
    name = arguments[0]
    # Only the apps' commands need settings to be found, and Django's own must run even if those are wrong.
    if name not in ("help", "version", *management.find_commands(management.__path__[0])):
        with settings_refusals():
            django.setup()
        if name not in management.get_commands():
            close = get_close_matches(name, COMMANDS, 1)
            hint = _("Did you mean %(name)s?") % {"name": close[0]} if close else _("cmms --help lists them.")
            raise Refusal(f"{_('There is no command “%(name)s”.') % {'name': name}} {hint}")
    management.execute_from_command_line(["cmms", *arguments])


def _dispatch(arguments: list[str], language: str, others: list[str]) -> None:
    name = others[0] if others else "--help"
    if name in ("-h", "--help"):
        print(_overview())
    elif name == "--version":
        print(metadata.version("fanal-cmms"))
    elif name in COMMANDS:
        arguments.remove(name)
        options = parser_of(name).parse_args(arguments)
        options.lang = language
        options.run(options)
    else:
        _pass_to_django(others)


def main(arguments: Sequence[str] | None = None) -> int:
    given = list(sys.argv[1:] if arguments is None else arguments)
    language, others = split_language(given)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with speaking(language), damage_refusals():
            _dispatch(given, language, others)
        sys.stdout.flush()
    except Refusal as refusal:
        print(f"cmms: {refusal}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # Python would try to flush again on the way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0
