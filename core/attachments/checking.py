"""What may be uploaded. A file's type is told by its content, and never by what the browser says."""

import io
import warnings
from dataclasses import dataclass
from pathlib import PurePath

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _
from PIL import ExifTags, Image
from pillow_heif import register_heif_opener

from core.text import tidy

MOST_MEGABYTES = 20
MOST_MEGAPIXELS = 64
THUMBNAIL_PIXELS = 360
# A phone's JPEG may carry a depth map, and is then read as MPO.
PICTURES = {"JPEG": ".jpg", "MPO": ".jpg", "PNG": ".png", "WEBP": ".webp", "HEIF": ".jpg"}
PICTURE_TYPES = {".jpg": "image/jpeg", ".png": "image/png", ".webp": "image/webp"}
# What sets a picture upright, for each value of its EXIF orientation.
TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0"
# How each kind of document begins. Nothing that a browser would run is among them.
DOCUMENTS = {
    ".pdf": b"%PDF-",
    **dict.fromkeys([".docx", ".xlsx", ".pptx", ".odt", ".ods", ".odp"], ZIP),
    **dict.fromkeys([".doc", ".xls"], OLE),
    ".dwg": b"AC1",
    **dict.fromkeys([".txt", ".csv", ".dxf"], b""),
}

register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)


@dataclass(frozen=True)
class CheckedFile:
    name: str
    media_type: str
    content: bytes
    thumbnail: bytes | None = None


def check_file(file: UploadedFile) -> CheckedFile:
    path = PurePath(tidy(file.name or "")[-150:] or "file")
    if not file.size:
        raise _refusal(path, _("This file is empty."))
    if file.size > MOST_MEGABYTES * 2**20:
        raise _refusal(path, _("A file may weigh %(limit)s MB at most.") % {"limit": MOST_MEGABYTES})
    content = file.read()
    suffix = path.suffix.lower()
    if suffix in DOCUMENTS and content.startswith(DOCUMENTS[suffix]):
        return CheckedFile(
            path.name, "application/pdf" if suffix == ".pdf" else "application/octet-stream", content
        )
    try:
        return _picture(path, content)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise _refusal(
            path, _("A photo may have %(limit)s megapixels at most.") % {"limit": MOST_MEGAPIXELS}
        ) from None
    except Exception:
        # The decoders have no common error: a damaged file raises anything from EOFError to TypeError.
        message = _(
            "This file is damaged, or of a type that is not accepted. Send a photo (JPEG, PNG, WebP, HEIC), "
            "a PDF, an office document, a drawing (DWG, DXF) or plain text."
        )
        raise _refusal(path, message) from None


def _refusal(path: PurePath, reason: str) -> ValidationError:
    return ValidationError(_("%(label)s: %(value)s") % {"label": path.name, "value": reason})


def _picture(path: PurePath, content: bytes) -> CheckedFile:
    with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
        picture = Image.open(io.BytesIO(content), formats=["JPEG", "PNG", "WEBP", "HEIF"])
    if picture.width * picture.height > MOST_MEGAPIXELS * 10**6:
        raise Image.DecompressionBombError
    suffix = PICTURES[str(picture.format)]
    turn = _turn_of(picture)
    # Turned for good, since not every viewer reads the tag. Few browsers show HEIC, so it becomes a JPEG.
    if turn is not None or picture.format == "HEIF":
        content = _rewritten(picture, turn, suffix)
    return CheckedFile(path.stem + suffix, PICTURE_TYPES[suffix], content, reduced(content, THUMBNAIL_PIXELS))


def _turn_of(picture: Image.Image) -> Image.Transpose | None:
    try:
        return TURNS.get(picture.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:
        # Tags that cannot be read are no reason to lose the photo.
        return None


def _rewritten(picture: Image.Image, turn: Image.Transpose | None, suffix: str) -> bytes:
    """Without its EXIF tags: Pillow reads malformed ones that it cannot write back."""
    colours = picture.info.get("icc_profile")
    if turn is not None:
        picture = picture.transpose(turn)
    if suffix == ".jpg" and picture.mode not in ("RGB", "L", "CMYK"):
        picture = _on_white(picture)
    output = io.BytesIO()
    picture.save(output, Image.registered_extensions()[suffix], quality=92, icc_profile=colours)
    return output.getvalue()


def _on_white(picture: Image.Image) -> Image.Image:
    paper = Image.new("RGBA", picture.size, "white")
    return Image.alpha_composite(paper, picture.convert("RGBA")).convert("RGB")


def reduced(content: bytes, pixels: int) -> bytes:
    """A picture as a JPEG no larger than this on either side."""
    picture = Image.open(io.BytesIO(content))
    output = io.BytesIO()
    picture.thumbnail((pixels, pixels))
    _on_white(picture).save(output, "JPEG", quality=78)
    return output.getvalue()
