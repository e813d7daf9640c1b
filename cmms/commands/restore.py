from argparse import ArgumentParser, Namespace
from pathlib import Path

from cmms.commands.common import Refusal, open_installation, working


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="an archive that cmms backup wrote")
    parser.add_argument("--overwrite", action="store_true", help="replace all that the installation holds")


def run(arguments: Namespace) -> None:
    open_installation()
    from django.conf import settings

    from core.backup.archive import BadArchive
    from core.backup.restoring import NotEmpty, restore_backup

    try:
        with working("Restoring…"):
            manifest = restore_backup(arguments.file, overwrite=arguments.overwrite)
    except BadArchive as error:
        raise Refusal(f"{arguments.file} cannot be used, and nothing was changed. {error}") from None
    except NotEmpty:
        raise Refusal(
            f"This installation holds data (data folder: {settings.DATA_DIR}), and nothing was changed. "
            "Restore into an empty one, or add --overwrite."
        ) from None
    except OSError as error:
        raise Refusal(f"{error.filename or arguments.file}: {error.strerror}. Nothing was changed.") from None
    rows = sum(table.rows for table in manifest.tables.values())
    print(
        f"Restored {rows:,} rows and {len(manifest.uploads):,} files, as of {manifest.created_at[:16]} UTC."
    )
