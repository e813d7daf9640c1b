from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from gettext import gettext as _
from pathlib import Path

from django.utils import translation

from cmms.commands.common import Refusal, load_settings, open_installation, working
from cmms.commands.language import reason_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar=_("FILE"), type=Path, help=_("an archive that cmms backup wrote"))
    parser.add_argument("--overwrite", action="store_true", help=_("replace all that the installation holds"))


def run(arguments: Namespace) -> None:
    load_settings()
    with translation.override(arguments.lang):
        _run(arguments)


@contextmanager
def _former_database_kept(*, overwrite: bool) -> Iterator[str]:
    """Gives the sentence that says where, if it is."""
    from core.backup.archive import BadArchive
    from core.backup.damaged import damaged_database, set_aside
    from core.backup.saving import copy_of_sqlite

    if damaged := damaged_database():
        if not overwrite:
            message = _(
                "%(path)s is damaged, and nothing was changed. Add --overwrite to set it aside and restore."
            )
            raise Refusal(message % {"path": damaged})
        with set_aside(damaged) as aside:
            open_installation()
            yield _("The database that it replaced was damaged, and is kept in %(path)s") % {"path": aside}
        return
    open_installation()
    copy = copy_of_sqlite() if overwrite else None
    if copy is None:
        yield ""
        return
    try:
        yield _("The database that it replaced is kept in %(path)s") % {"path": copy}
    except (BadArchive, OSError):
        copy.unlink()
        raise


def _run(arguments: Namespace) -> None:
    from django.conf import settings

    from core.backup.archive import BadArchive
    from core.backup.in_use import InUse, held_alone
    from core.backup.restoring import NotEmpty, restore_backup

    try:
        with (
            held_alone(),
            working(_("Restoring…")),
            _former_database_kept(overwrite=arguments.overwrite) as kept,
        ):
            manifest = restore_backup(arguments.file, overwrite=arguments.overwrite)
    except BadArchive as error:
        message = _("%(path)s cannot be used, and nothing was changed. %(reason)s")
        raise Refusal(message % {"path": arguments.file, "reason": error}) from None
    except InUse:
        message = _(
            "Fanal is running on %(folder)s, and nothing was changed. Stop its server and workers first."
        )
        raise Refusal(message % {"folder": settings.DATA_DIR}) from None
    except NotEmpty:
        message = _(
            "This installation holds data (data folder: %(folder)s), and nothing was changed. "
            "Restore into an empty one, or add --overwrite."
        )
        raise Refusal(message % {"folder": settings.DATA_DIR}) from None
    except OSError as error:
        message = _("%(path)s: %(reason)s. Nothing was changed.")
        raise Refusal(
            message % {"path": error.filename or arguments.file, "reason": reason_of(error)}
        ) from None
    message = _("Restored %(rows)s rows and %(files)s files, as of %(date)s UTC.")
    print(message % {**manifest.counts, "date": manifest.created_at[:16].replace("T", " ")})
    if kept:
        print(kept)
