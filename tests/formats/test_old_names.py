"""A program that imports Fanal's functions and classes goes on working."""

import ast
import subprocess
import sys
from pkgutil import resolve_name

import pytest

from cmms.compat.old_names import OLD_NAMES
from core.spreadsheets.options import ReadOptions
from failures.reading.reader import open_table
from failures.reading.vocabulary import FIELDS
from tests.formats.functions import PACKAGES, offered_functions, why_broken
from tests.formats.interfaces import FUNCTIONS, promised
from tests.support import ROOT


def test_every_promised_function_takes_the_calls_that_it_took():
    assert {line: why for line in sorted(promised(FUNCTIONS)) if (why := why_broken(line))} == {}


def test_every_public_function_is_promised():
    missing = sorted(offered_functions() - promised(FUNCTIONS))
    assert missing == [], "Run `python -m tests.formats.interfaces` to promise these too."


@pytest.mark.parametrize(
    "line",
    [
        "core.text:no_such_function()",
        "core.text:shorten(text)",
        "core.text:name_key(another_name)",
        "core.text:name_key(text, *, withdrawn=)",
    ],
)
def test_a_broken_promise_is_noticed(line):
    assert why_broken(line)


def test_an_old_name_gives_the_very_same_object():
    pairs = {old: new for old, new in OLD_NAMES.items() if not old.endswith("*")}
    assert [old for old, new in pairs.items() if resolve_name(old) is not resolve_name(new)] == []


@pytest.mark.parametrize(
    "program",
    [
        "from core.tables.numbers import read_number; assert read_number('2.5') == 2.5",
        "import core.tables.numbers; core.tables.numbers.read_number",
        "from analytics.study import advice; advice.verdict_of",
        "from analytics.stats.rates import *; mtbf_bounds, rate_bounds",
    ],
)
def test_an_old_name_needs_no_setting_up(program):
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True).stderr == b""


def test_the_old_matchers_still_match():
    table = open_table(b"Machine,Date\nSaw,2025-01-14", ReadOptions())
    expected = {"asset": 0, "failed_at": 1}
    assert resolve_name("failures.reading.matching:match_columns")(table, {}) == expected
    assert resolve_name("core.tables.matching:match_fields")(table, FIELDS, ReadOptions()) == expected


def _imported_names(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            yield from (node.module, node.module.rpartition(".")[0])
            yield from (f"{node.module}{mark}{name.name}" for name in node.names for mark in ".:")


def test_the_project_imports_no_old_name():
    paths = [path for folder in [*PACKAGES, "tests", "benchmarks"] for path in (ROOT / folder).rglob("*.py")]
    assert {
        (path.name, name) for path in paths for name in _imported_names(path) if name in OLD_NAMES
    } == set()
