from argparse import ArgumentParser, Namespace
from datetime import datetime
from gettext import gettext as _
from pathlib import Path

from django.utils import translation

from cmms.commands.common import Refusal, open_installation, working
from cmms.commands.language import reason_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar=_("FILE"),
        type=Path,
        nargs="?",
        help=_("default: fanal-DATE-TIME.zip, in the current folder"),
    )
    parser.add_argument("--overwrite", action="store_true", help=_("replace FILE if it exists"))


def run(arguments: Namespace) -> None:
    open_installation()
    from core.backup.archive import BadArchive
    from core.backup.saving import save_backup

    path = arguments.file or Path()
    if path.is_dir():
        path /= f"fanal-{datetime.now():%Y%m%d-%H%M%S}.zip"
    elif not path.suffix:
        message = _("There is no folder %(path)s. Create it, or give a file's name that ends in .zip.")
        raise Refusal(message % {"path": path})
    if path.exists() and not arguments.overwrite:
        raise Refusal(_("%(path)s exists. Give another name, or add --overwrite.") % {"path": path})
    with translation.override(arguments.lang):
        try:
            with working(_("Backing up…")):
                manifest = save_backup(path)
        except BadArchive as error:
            raise Refusal(error) from None
        except OSError as error:
            message = _("%(path)s cannot be written: %(reason)s.")
            raise Refusal(message % {"path": path, "reason": reason_of(error)}) from None
        print(_("Saved %(rows)s rows and %(files)s files to %(path)s") % {**manifest.counts, "path": path})
