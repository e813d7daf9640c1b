"""The public functions and classes, with their arguments, as lines of the snapshot."""

import ast
import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

PACKAGES = ["cmms", "analytics", "workorders", "failures", "inventory", "assets", "core"]
# Offered through their routes, or run as programs.
NOT_OFFERED = re.compile(
    r"\.(views|forms|templatetags|tags|api|urls|apps|migrations|filters|compat|__main__|wsgi|celery|settings)(\.|$)"
    r"|^\w+(\.imports)?\.tables$"
    r"|\.dashboard\.(view|layout|parts|fragments|figures|sections|priorities)$"
)
POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def _modules():
    for package in PACKAGES:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not NOT_OFFERED.search(module.name):
                yield import_module(module.name)


def _is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in PACKAGES


def _arguments(thing):
    """As in a `def`, without types or default values. Empty if they are a library's affair."""
    if not callable(thing) or (inspect.isclass(thing) and not _is_ours(thing.__init__)):
        return ""
    parameters = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in inspect.signature(thing).parameters.values()
    ]
    return str(inspect.Signature(parameters)).replace("=0", "=")


def _public_definitions(body):
    kinds = ast.FunctionDef | ast.ClassDef
    return [node for node in body if isinstance(node, kinds) and not node.name.startswith("_")]


def _lines(prefix, holder, body):
    for node in _public_definitions(body):
        thing = getattr(holder, node.name)
        yield f"{prefix}{node.name}{_arguments(thing)}"
        if isinstance(node, ast.ClassDef):
            methods = [each for each in node.body if isinstance(each, ast.FunctionDef)]
            yield from _lines(f"{prefix}{node.name}.", thing, methods)


def offered_functions():
    lines = set()
    for module in _modules():
        source = ast.parse(Path(module.__file__).read_bytes())
        lines.update(_lines(f"{module.__name__}:", module, source.body))
    return lines


def _signature_in(arguments):
    return inspect.signature(eval(f"lambda {re.sub('=(?=[,)])', '=0', arguments)[1:-1]}: None"))


def _check_calls(before, now):
    """Raises TypeError if a call that suited the old signature would fail, or would mean something else."""
    old = list(before.parameters.values())
    positional = [each.name for each in old if each.kind in POSITIONAL]
    if (
        positional
        != [each.name for each in now.parameters.values() if each.kind in POSITIONAL][: len(positional)]
    ):
        raise TypeError(f"its positional arguments are now {now}")
    keywords = [each for each in old if each.kind == each.KEYWORD_ONLY]
    now.bind(*positional, **{each.name: 0 for each in keywords})
    needed = [each.name for each in old if each.kind in POSITIONAL and each.default is each.empty]
    now.bind(*needed, **{each.name: 0 for each in keywords if each.default is each.empty})
    kinds = {each.kind for each in now.parameters.values()}
    for each in old:
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and each.kind not in kinds:
            raise TypeError(f"it no longer takes {each}")


def why_broken(line):
    """Empty if the line's name can be imported, and takes every call that the line allows."""
    name, bracket, rest = line.partition("(")
    try:
        thing = pkgutil.resolve_name(name)
        if bracket:
            _check_calls(_signature_in(bracket + rest), inspect.signature(thing))
    except (ImportError, AttributeError, TypeError) as error:
        return str(error)
    return ""
