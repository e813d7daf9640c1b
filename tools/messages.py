"""Keep the French catalogue in step with the source: `update` rewrites it, `check` fails if it is not whole.

It uses Babel, so gettext need not be installed.
"""

import ast
import io
import re
import sys
from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.pofile import read_po, write_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
CATALOGUE = ROOT / "cmms/locale/fr/LC_MESSAGES/django.po"
PACKAGES = ["cmms", "analytics", "workorders", "failures", "inventory", "assets", "core"]
KEYWORDS = DEFAULT_KEYWORDS | {"gettext_lazy": None, "gettext_noop": None, "pgettext_lazy": ((1, "c"), 2)}
PLACEHOLDER = re.compile(r"%(?:\(\w+\))?[sr]")


def _sources() -> Iterator[str]:
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            # Every call on a line of its own, since Babel does not look inside an f-string.
            calls = (node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Call))
            yield "\n".join(ast.unparse(call) for call in calls if getattr(call.func, "id", "") in KEYWORDS)
    for path in sorted((ROOT / "templates").rglob("*.*")):
        # What Django leaves of a template is calls among filler, indented in no order.
        yield re.sub(r"(?m)^\s+", "", templatize(path.read_text(encoding="utf-8")))


def current_catalogue() -> Catalog:
    """The source's messages, with the translations that the file has for them."""
    with CATALOGUE.open("rb") as file:
        known = read_po(file)
    catalogue = Catalog("fr", project="Fanal", version="", header_comment="# Fanal, in French.", fuzzy=False)
    catalogue.creation_date = known.creation_date
    catalogue.revision_date = known.revision_date
    catalogue.last_translator = catalogue.language_team = catalogue.msgid_bugs_address = "Fanal"
    for source in _sources():
        for _line, text, _comments, context in extract("python", io.BytesIO(source.encode()), KEYWORDS):
            translated = known.get(text, context)
            catalogue.add(
                text, translated.string if translated and not translated.fuzzy else None, context=context
            )
    return catalogue


def _texts(value: object) -> list[str]:
    return [str(text) for text in value] if isinstance(value, tuple | list) else [str(value or "")]


def faults_of(message: Message) -> Iterator[str]:
    sources = _texts(message.id)
    translations = _texts(message.string)
    if not all(translations) or len(translations) < len(sources):
        yield f"not translated: {sources[0]}"
    for source, translation in zip(chain(sources, repeat(sources[-1])), translations, strict=False):
        if translation and set(PLACEHOLDER.findall(source)) != set(PLACEHOLDER.findall(translation)):
            yield f"placeholders differ: {source}"
        if "%" in source and "%" in PLACEHOLDER.sub("", translation).replace("%%", ""):
            yield f"a percent sign must be doubled: {source}"


def main(command: str) -> int:
    catalogue = current_catalogue()
    if command == "update":
        with CATALOGUE.open("wb") as file:
            write_po(file, catalogue, width=110, no_location=True, sort_output=True)
    faults = [fault for message in catalogue if message.id for fault in faults_of(message)]
    with CATALOGUE.open("rb") as file:
        faults += [
            f"no longer used: {m.id}" for m in read_po(file) if m.id and not catalogue.get(m.id, m.context)
        ]
    print(*faults, f"French: {len(catalogue)} messages, {len(faults)} to see to.", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
