"""Serves the names of `old_names.py` to Python's import system."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from cmms.compat.old_names import OLD_NAMES

EVERYTHING = "*"


def _current_module(name: str) -> str:
    """A module also moves with its package."""
    if name in OLD_NAMES:
        return OLD_NAMES[name]
    package, _dot, last = name.rpartition(".")
    if package in OLD_NAMES:
        return f"{OLD_NAMES[package]}.{last}"
    return name


def _members_by_module() -> dict[str, dict[str, str]]:
    """By the module of today that must answer for them."""
    members: dict[str, dict[str, str]] = defaultdict(dict)
    for old, new in OLD_NAMES.items():
        module, _colon, member = old.partition(":")
        if member:
            members[_current_module(module)][member] = new
    return dict(members)


OLD_MEMBERS = _members_by_module()


def _old_member(module: ModuleType, name: str) -> Any:
    members = OLD_MEMBERS[module.__name__]
    if name in members:
        return resolve_name(members[name])
    if name == "__all__":
        # What `from module import *` asks for.
        holder = import_module(members[EVERYTHING]) if EVERYTHING in members else module
        return [each for each in [*vars(holder), *members] if each[0].isalpha()]
    if EVERYTHING in members and not name.startswith("_"):
        return getattr(import_module(members[EVERYTHING]), name)
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


class _AliasLoader(Loader):
    """The old name gives the very same module, so that its classes and its state are not doubled."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_current_module(module.__name__))


class _OldMembersLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_member, module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if _current_module(name) != name:
            return ModuleSpec(name, _AliasLoader())
        if name not in OLD_MEMBERS:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and spec.origin:
            spec.loader = _OldMembersLoader(name, spec.origin)
        return spec


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
