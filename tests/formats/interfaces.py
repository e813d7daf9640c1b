"""What scripts can rely on, a line each. `python -m tests.formats.interfaces` adds what is new to the snapshot."""

from pathlib import Path

from cmms.cli import COMMANDS, parser_of
from cmms.commands.common import open_installation
from tests.formats.functions import offered_functions

SNAPSHOT = Path(__file__).with_name("interfaces.txt")
FUNCTIONS = Path(__file__).with_name("functions.txt")


def options():
    for name in COMMANDS:
        yield f"cmms {name}"
        for action in parser_of(name)._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"cmms {name} {flag}"
                yield from (f"cmms {name} {flag} = {choice}" for choice in action.choices or ())


def keys(owner, shape):
    for name, field in shape.get("properties", {}).items():
        yield f"{owner}.{name}: {field.get('type') or field.get('$ref', 'object').rpartition('/')[2]}"
        yield from (f"{owner}.{name} = {choice}" for choice in field.get("enum", ()) if choice)


def routes(schema):
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}"
            yield from (
                f"{method.upper()} {path} {parameter['name']}"
                for parameter in operation.get("parameters", ())
            )
    for name, shape in schema["components"]["schemas"].items():
        yield from keys(name, shape)


def requirements(schema):
    """A body that was enough must stay so."""
    return {
        f"{name} needs: {' '.join(sorted(shape.get('required', ())))}".strip()
        for name, shape in schema["components"]["schemas"].items()
        if name.endswith("Request")
    }


def offered():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)
    return {*options(), *routes(schema), *requirements(schema)}


def promised(snapshot=SNAPSHOT):
    return set(snapshot.read_text(encoding="utf-8").splitlines())


def _add(snapshot, lines):
    snapshot.write_text("".join(f"{line}\n" for line in sorted(promised(snapshot) | lines)), encoding="utf-8")


if __name__ == "__main__":
    open_installation()
    _add(SNAPSHOT, offered())
    _add(FUNCTIONS, offered_functions())
