"""Runs the database tests on a PostgreSQL of their own: `python -m tests.on_postgresql [PYTEST ARGUMENTS]`."""

import os
import subprocess
import sys

import pytest

from tests.processes import postgresql


def main(arguments):
    try:
        with postgresql() as database:
            command = [sys.executable, "-m", "pytest", "-m", "database", *arguments]
            return subprocess.run(command, env=os.environ | {"TEST_DATABASE_URL": database.url}).returncode
    except pytest.skip.Exception as missing:
        print(f"The tests were not run on PostgreSQL: {missing}")
        return 1 if os.environ.get("CI") == "true" else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
