import io
import random
import struct

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import ExifTags, Image, ImageOps

from core.attachments.checking import check_file
from tests.support import is_upright, photo

ASCII = 2
SHORT = 3
TURNED = (ExifTags.Base.Orientation, SHORT, 1, b"\x06\0\0\0")

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:PIL")


def exif_of(*tags):
    entries = b"".join(struct.pack("<HHI4s", *tag) for tag in tags)
    return b"Exif\0\0II*\0" + struct.pack("<IH", 8, len(tags)) + entries + b"\0\0\0\0"


def saved(kind, mode="RGB", **options):
    """On its side, as `photo` is."""
    content = io.BytesIO()
    picture = Image.open(photo()).convert(mode)
    picture.info.clear()
    picture.save(content, kind, **options)
    return content.getvalue()


def checked(content, name="IMG.jpg"):
    return check_file(SimpleUploadedFile(name, content))


@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
def test_a_heic_photo_becomes_an_upright_jpeg(mode):
    file = checked(saved("HEIF", mode, exif=exif_of(TURNED)), "IMG_1.HEIC")
    assert (file.name, file.media_type) == ("IMG_1.jpg", "image/jpeg")
    assert Image.open(io.BytesIO(file.content)).format == "JPEG"
    assert is_upright(file.content)
    assert is_upright(file.thumbnail)


def test_a_heic_photo_that_is_cut_short_is_refused():
    with pytest.raises(ValidationError, match=r"IMG\.heic: This file is damaged"):
        checked(saved("HEIF")[:-40], "IMG.heic")


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize(
    "tag", [ExifTags.Base.XResolution, ExifTags.Base.ImageWidth, ExifTags.Base.ExifOffset]
)
def test_a_photo_with_text_in_a_numeric_tag_is_still_set_upright(kind, tag):
    assert is_upright(checked(saved(kind, exif=exif_of(TURNED, (tag, ASCII, 4, b"abc\0")))).content)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize("exif", [b"Exif\0\0nonsense", b"Exif\0\0II*\0\x08"])
def test_a_photo_whose_tags_cannot_be_read_is_kept_as_it_came(kind, exif):
    content = saved(kind, exif=exif)
    assert checked(content).content == content


@pytest.mark.parametrize("orientation", range(2, 9))
def test_each_orientation_is_applied_as_pillow_does(orientation):
    picture = Image.frombytes("L", (3, 2), bytes(range(6)))
    content = io.BytesIO()
    picture.save(content, "PNG", exif=exif_of((*TURNED[:3], struct.pack("<I", orientation))))
    stored = Image.open(io.BytesIO(checked(content.getvalue()).content))
    assert stored.tobytes() == ImageOps.exif_transpose(Image.open(content)).tobytes()


def test_no_damage_to_its_tags_loses_a_jpeg():
    chance = random.Random(0)
    whole = exif_of(
        TURNED, (ExifTags.Base.Make, ASCII, 4, b"abc\0"), (ExifTags.Base.XResolution, SHORT, 1, b"H")
    )
    for _attempt in range(300):
        exif = bytearray(whole)
        for _byte in range(3):
            exif[chance.randrange(6, len(exif))] = chance.randrange(14)
        assert checked(saved("JPEG", exif=bytes(exif))).media_type == "image/jpeg"
