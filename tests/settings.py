import atexit
import os
import shutil
import tempfile

# Whatever the developer's shell says, tests never touch a real installation.
for _name in [name for name in os.environ if name.startswith("CMMS_") or name in ("REDIS_URL", "EMAIL_URL")]:
    del os.environ[_name]
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["CMMS_DATA_DIR"] = tempfile.mkdtemp(prefix="fanal-tests-")
atexit.register(shutil.rmtree, os.environ["CMMS_DATA_DIR"], ignore_errors=True)

from cmms.settings import *  # noqa: E402, F403
from cmms.settings import DATA_DIR, DATABASES  # noqa: E402

if not os.environ["DATABASE_URL"]:
    # A file, as in real use: a database in memory has neither WAL nor its locks.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tests reuse people's ids, by which calls are counted.
API_CALLS_A_MINUTE = 0
# Whatever room the machine has.
DISK_WARNING_MB = DISK_RESERVE_MB = 0
# A backup needs a transaction of its own, which most tests cannot give it.
BACKUP_KEEP = 0
