"""What would fail on Windows, where no test runs."""

import ast
import subprocess
import sys
from datetime import UTC, datetime

from core.timestamps import from_timestamp
from tests.formats.functions import PACKAGES
from tests.support import ROOT

POSIX_MODULES = {"fcntl", "grp", "pwd", "resource", "termios"}
NOT_ON_WINDOWS = {
    "fromtimestamp",
    "utcfromtimestamp",
    "fork",
    "geteuid",
    "getuid",
    "killpg",
    "statvfs",
    "chown",
}


def test_a_time_before_1970_is_read():
    assert from_timestamp(-86400 * 365.5) == datetime(1968, 12, 31, 12, tzinfo=UTC)


def _is_not_portable(node):
    if isinstance(node, ast.Attribute):
        return node.attr in NOT_ON_WINDOWS
    if isinstance(node, ast.Import):
        return any(name.name in POSIX_MODULES for name in node.names)
    if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("read_text", "write_text"):
        # Windows would use its own code page.
        return "encoding" not in [keyword.arg for keyword in node.keywords]
    return False


def test_the_source_uses_nothing_that_windows_lacks():
    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if _is_not_portable(node)
    ]
    assert found == []


def test_a_study_is_printed_where_the_output_is_not_utf_8():
    """As when Windows writes it to a file or a pipe. The study has Greek letters."""
    program = (
        "import sys; from cmms.cli import main; sys.stdout.reconfigure(encoding='cp1252'); sys.exit(main())"
    )
    history = ROOT / "cmms/demo/data/transformer-history.csv"
    done = subprocess.run([sys.executable, "-c", program, "study", history], capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, b"")
