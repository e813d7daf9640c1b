"""Runs tests with the lowest versions that pyproject.toml allows: `python -m tests.on_lowest [PYTEST ARGUMENTS]`."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".venv/lowest"
PYTHON = FOLDER / "bin/python"
# These check the source, and some would ask for later versions of what they describe.
NOT_NEEDED = ("django-stubs", "djangorestframework-stubs", "djlint", "import-linter", "mypy", "ruff")


def uv(*arguments):
    subprocess.run([os.environ.get("UV", "uv"), "--quiet", *map(str, arguments)], cwd=ROOT, check=True)


def install():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    tools = [name for name in project["dependency-groups"]["dev"] if not name.startswith(NOT_NEEDED)]
    pins = FOLDER / "pins.txt"
    uv("venv", "--allow-existing", "--python", sys.executable, FOLDER)
    # An earlier list would be preferred to what pyproject.toml now says.
    pins.unlink(missing_ok=True)
    uv("pip", "compile", "--python", PYTHON, "--resolution", "lowest-direct", "pyproject.toml", "-o", pins)
    uv("pip", "install", "--python", PYTHON, "--requirement", pins, "--editable", ".", *tools)


if __name__ == "__main__":
    install()
    sys.exit(subprocess.run([PYTHON, "-m", "pytest", *sys.argv[1:]], cwd=ROOT).returncode)
