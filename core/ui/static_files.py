"""Styles and scripts: ours, and a few files that come inside Python packages.

They are copied and compressed into the data folder when a server starts, so there is no build step to forget.
"""

import gzip
import hashlib
import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles.storage import StaticFilesStorage
from whitenoise.middleware import WhiteNoiseMiddleware

OURS = Path(__file__).parent / "static"
# What tools/build_hook.py fetches, each in a folder that names its version.
FETCHED = Path(__file__).parent / "vendor"
SWAGGER = "static/drf_spectacular_sidecar/swagger-ui-dist"
PACKAGED = {
    "bootstrap.min.css": ("bootstrap", "static/bootstrap/css/bootstrap.min.css"),
    "htmx.min.js": ("django_htmx", "static/django_htmx/htmx-2.min.js"),
    "plotly.min.js": ("plotly", "package_data/plotly.min.js"),
    **{
        name: ("drf_spectacular_sidecar", f"{SWAGGER}/{name}")
        for name in ("swagger-ui.css", "swagger-ui-bundle.js", "swagger-ui-standalone-preset.js")
    },
}


@cache
def sources() -> dict[str, Path]:
    files = {path.name: path for path in OURS.iterdir()}
    for path in FETCHED.glob("*/*"):
        files[f"vendor/{path.parent.name}/{path.name}"] = path
    for name, (package, inside) in PACKAGED.items():
        spec = find_spec(package)
        assert spec and spec.origin
        files[f"vendor/{name}"] = Path(spec.origin).parent / inside
    return files


def has_qr_decoder() -> bool:
    return any(name.startswith("vendor/qr-") for name in sources())


@cache
def version_of(name: str) -> str:
    return hashlib.sha256(sources()[name].read_bytes()).hexdigest()[:12]


@cache
def publish(root: Path) -> None:
    for name, source in sources().items():
        content = source.read_bytes()
        target = root / name
        if not target.exists() or target.read_bytes() != content:
            target.parent.mkdir(parents=True, exist_ok=True)
            _write(target.with_name(target.name + ".gz"), gzip.compress(content, mtime=0))
            _write(target, content)


def _write(target: Path, content: bytes) -> None:
    """Whole or not at all, and outside the served folder meanwhile: several workers may start at once."""
    draft = Path(settings.STATIC_ROOT).parent / f"{target.name}.{os.getpid()}"
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


class VersionedStorage(StaticFilesStorage):
    """Addresses change with the content, so browsers on a poor network may keep each file for good."""

    def url(self, name: str | None) -> str:
        return (
            f"{super().url(name)}?v={version_of(name)}" if name in sources() and name else super().url(name)
        )


class StaticFilesMiddleware(WhiteNoiseMiddleware):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        publish(Path(settings.STATIC_ROOT))
        super().__init__(*args, **kwargs)
