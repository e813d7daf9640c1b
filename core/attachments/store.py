"""Files on disk, each under the digest of its content. No name that a user gave ever becomes a path."""

import hashlib
import os
import tempfile
from pathlib import Path

from django.conf import settings

from core.attachments.checking import CheckedFile


def path_of(digest: str, *, thumbnail: bool = False) -> Path:
    return Path(settings.MEDIA_ROOT, digest[:2], f"{digest}.small" if thumbnail else digest)


def keep(file: CheckedFile) -> str:
    digest = hashlib.sha256(file.content).hexdigest()
    _write(path_of(digest), file.content)
    if file.thumbnail:
        _write(path_of(digest, thumbnail=True), file.thumbnail)
    return digest


def _write(path: Path, content: bytes) -> None:
    """Whole and on the disk before the record that names it is committed."""
    if path.exists():
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(path)
