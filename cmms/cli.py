"""The `cmms` command. What it does not know goes to Django's own commands."""

import io
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module, metadata

from cmms.commands.common import Refusal

# Each is a module of `cmms.commands`, imported only when it runs.
COMMANDS = {
    "serve": ("serve", "Migrate and serve, on loopback by default"),
    "study": ("study", "Study a failure history from a file, with no database"),
    "import": ("load", "Store a file's records in a site"),
    "backtest": ("backtest", "Compare reorder rules on a table of past demand, with no database"),
    "recompute": ("recompute", "Bring indicators, orders, reorder points and alerts up to date"),
    "backup": ("backup", "Write the database and the files to one archive, even while serving"),
    "restore": ("restore", "Load an archive into an empty installation, on either database"),
    "token": ("token", "Print a new API token for a user"),
    "setup-link": ("setup_link", "Print the link that creates the first administrator"),
}


def _overview() -> str:
    lines = [f"  {name:<12}{summary}" for name, (_module, summary) in COMMANDS.items()]
    closing = "cmms COMMAND --help gives its options. Django's commands work too: cmms help lists them."
    return "\n".join(["usage: cmms COMMAND [options]", "", *lines, "", closing])


def main(arguments: Sequence[str] | None = None) -> int:
    name, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        if name in ("-h", "--help"):
            print(_overview())
        elif name == "--version":
            print(metadata.version("fanal-cmms"))
        elif name in COMMANDS:
            module, summary = COMMANDS[name]
            command = import_module(f"cmms.commands.{module}")
            parser = ArgumentParser(prog=f"cmms {name}", description=summary)
            command.add_arguments(parser)
            command.run(parser.parse_args(rest))
        else:
            from django.core.management import execute_from_command_line

            os.environ.setdefault("DJANGO_SETTINGS_MODULE", "cmms.settings")
            execute_from_command_line(["cmms", name, *rest])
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
