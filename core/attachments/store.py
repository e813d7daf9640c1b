"""Files on disk, each under the digest of its content. No name that a user gave ever becomes a path."""

import contextlib
import hashlib
import os
import tempfile
from datetime import datetime
from pathlib import Path

from django.conf import settings

from core.attachments.checking import CheckedFile
from core.disk.space import require_room


def path_of(digest: str, *, thumbnail: bool = False) -> Path:
    return Path(settings.MEDIA_ROOT, digest[:2], f"{digest}.small" if thumbnail else digest)


def digest_of(file: CheckedFile) -> str:
    return hashlib.sha256(file.content).hexdigest()


def keep(file: CheckedFile) -> str:
    digest = digest_of(file)
    _write(path_of(digest), file.content)
    if file.thumbnail:
        _write(path_of(digest, thumbnail=True), file.thumbnail)
    return digest


def _write(path: Path, content: bytes) -> None:
    """Whole and on the disk before the record that names it is committed."""
    if path.exists():
        return
    require_room(len(content))
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def is_kept(digest: str) -> bool:
    return path_of(digest).exists()


def delete(digest: str) -> None:
    path_of(digest, thumbnail=True).unlink(missing_ok=True)
    path_of(digest).unlink(missing_ok=True)


def delete_drafts(before: datetime) -> None:
    for draft in Path(settings.MEDIA_ROOT).glob("*/*.part"):
        # One that is being written may get its real name at any moment.
        with contextlib.suppress(FileNotFoundError):
            if draft.stat().st_mtime < before.timestamp():
                draft.unlink()
