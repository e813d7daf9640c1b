"""Keeps today's format as a fixture: `python -m tests.formats.keeping NUMBER`. A kept one never changes.

The data folder has one record of each kind. The archive is of the same data, taken on PostgreSQL.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from tests.processes import cmms, environment, postgresql

FILL = """
from assets.services.assets import create_asset
from django.db import connection
from tests.cast import cast_of, north_works, south_works
from tests.cmms.records import records_of
site = north_works()
records_of(site, create_asset(None, site, code="P1", name="Pompe n° 1 · مضخة"), cast_of(site, south_works()))
connection.cursor().execute("VACUUM")
"""

if __name__ == "__main__":
    (target := Path(__file__).with_name(sys.argv[1])).mkdir()
    with tempfile.TemporaryDirectory() as scratch, postgresql() as database:
        folder, first = Path(scratch, "data"), Path(scratch, "first.zip")
        embedded = environment(folder, CMMS_SECRET_KEY="unused", PYTHONPATH=".")
        server = environment(Path(scratch, "server"), DATABASE_URL=database.url)
        for env, *arguments in (
            (embedded, "migrate"),
            (embedded, "shell", "-c", FILL),
            (embedded, "backup", first),
            (server, "restore", first),
            (server, "backup", target / "backup.zip"),
        ):
            cmms(*arguments, env=env).check_returncode()
        shutil.make_archive(str(target / "data"), "zip", folder)
