"""What building the package adds to the source: compiled translations, and the QR decoder."""

import base64
import hashlib
import io
import os
import tarfile
import urllib.request
from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# No Python package carries a QR decoder for browsers, so it comes from npm, with no need for Node.js.
DECODER = "qr-0.7.2"
DECODER_SHA512 = "yovYRuacJBJkG9fWSwcB2bKZhr58c04DpOXguDU+rAAoJZdi6/J3DtlomkKqdd1MutIptIK+kigWmT7LKz8y7A=="
DECODER_FILES = ("LICENSE-MIT", "index.js", "decode.js")
PATIENCE_SECONDS = 60


def compile_translations(root: Path) -> None:
    """With no need for gettext on the building machine."""
    for source in (root / "cmms/locale").rglob("*.po"):
        with source.open("rb") as text, source.with_suffix(".mo").open("wb") as compiled:
            write_mo(compiled, read_po(text))


def fetch_decoder(root: Path) -> None:
    folder = root / "core/ui/vendor" / DECODER
    if all((folder / name).exists() for name in DECODER_FILES):
        return
    registry = os.environ.get("NPM_CONFIG_REGISTRY", "https://registry.npmjs.org").rstrip("/")
    with urllib.request.urlopen(f"{registry}/qr/-/{DECODER}.tgz", timeout=PATIENCE_SECONDS) as answer:
        content = answer.read()
    if base64.b64encode(hashlib.sha512(content).digest()).decode() != DECODER_SHA512:
        raise OSError("its checksum is not the expected one")
    folder.mkdir(parents=True, exist_ok=True)
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        for name in DECODER_FILES:
            file = archive.extractfile(f"package/{name}")
            assert file
            (folder / name).write_bytes(file.read())


class CompileTranslations(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compile_translations(Path(self.root))
        try:
            fetch_decoder(Path(self.root))
        except OSError as error:
            self.app.display_warning(f"Everything will work except scanning labels: no QR decoder ({error}).")
