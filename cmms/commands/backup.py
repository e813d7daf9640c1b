from argparse import ArgumentParser, Namespace
from datetime import datetime
from pathlib import Path

from cmms.commands.common import Refusal, open_installation, working


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        type=Path,
        nargs="?",
        help="default: fanal-DATE-TIME.zip, in the current folder",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")


def run(arguments: Namespace) -> None:
    open_installation()
    from core.backup.archive import BadArchive
    from core.backup.saving import save_backup

    path = arguments.file or Path()
    if path.is_dir():
        path /= f"fanal-{datetime.now():%Y%m%d-%H%M%S}.zip"
    elif not path.suffix:
        raise Refusal(f"There is no folder {path}. Create it, or give a file's name that ends in .zip.")
    if path.exists() and not arguments.overwrite:
        raise Refusal(f"{path} exists. Give another name, or add --overwrite.")
    try:
        with working("Backing up…"):
            manifest = save_backup(path)
    except BadArchive as error:
        raise Refusal(error) from None
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}.") from None
    rows = sum(table.rows for table in manifest.tables.values())
    print(f"Saved {rows:,} rows and {len(manifest.uploads):,} files to {path}")
