import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from core.attachments.models import Attachment
from tests.support import fail, is_upright, photo, words

pytestmark = pytest.mark.django_db


@pytest.fixture
def upload(pump, cast, api):
    failure = fail(pump, "2024-01-01")
    return lambda file: api(cast.technician).post(
        f"/api/v1/failures/{failure.pk}/attachments/", {"file": file}, "multipart"
    )


def huge_picture():
    content = io.BytesIO()
    Image.new("1", (9000, 9000)).save(content, "PNG")
    return content.getvalue()


def test_a_phones_photo_is_upright_has_a_thumbnail_and_is_kept_once(upload, cast, browse):
    (pk,) = {upload(photo(size=(1600, 800))).json()["id"] for _twice in range(2)}
    whole, small = (
        browse(cast.storekeeper).get(f"/attachments/{pk}/{part}").getvalue() for part in ("", "thumbnail/")
    )
    assert is_upright(whole) and is_upright(small)
    assert [Image.open(io.BytesIO(content)).size for content in (whole, small)] == [(800, 1600), (180, 360)]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("page.html", lambda: b"<p>Hello</p>", "not accepted"),
        ("drawing.svg", lambda: b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not accepted"),
        ("page.jpg", lambda: b"<p>Hello</p>", "not accepted"),
        ("page.pdf", lambda: b"<p>Hello</p>", "not accepted"),
        ("cut.jpg", lambda: photo(size=(800, 400)).read()[:1500], "damaged"),
        ("empty.txt", lambda: b"", "empty"),
        ("heavy.txt", lambda: b"x" * (20 * 2**20 + 1), "20 MB"),
        ("huge.png", huge_picture, "megapixels"),
    ],
)
def test_what_is_refused_is_named_and_not_kept(upload, name, content, cause):
    (message,) = upload(SimpleUploadedFile(name, content())).json()["file"]
    assert (message.startswith(name), cause in message, Attachment.objects.exists()) == (True, True, False)


def test_no_file_can_run_as_a_page(upload, cast, browse):
    text = upload(SimpleUploadedFile("note.txt", b"<p>Hello</p>", "text/html")).json()["id"]
    disguised = upload(photo("photo.html")).json()
    answer = browse(cast.technician).get(f"/attachments/{text}/")
    assert (answer["Content-Type"], answer["X-Content-Type-Options"]) == (
        "application/octet-stream",
        "nosniff",
    )
    assert (
        answer["Content-Disposition"].startswith("attachment")
        and "sandbox" in answer["Content-Security-Policy"]
    )
    assert (disguised["name"], disguised["media_type"]) == ("photo.jpg", "image/jpeg")


def test_a_technician_adds_and_removes_their_own_files_only(pump, cast, browse):
    url = f"/attachments/of/assets.asset/{pump.pk}/"
    browse(cast.supervisor).post(url, {"uploads": [SimpleUploadedFile("manual.pdf", b"%PDF-1.4")]})
    client = browse(cast.technician)
    client.post(url, {"uploads": [photo()]})
    theirs, mine = Attachment.objects.all()
    assert [client.post(f"/attachments/{file.pk}/remove/").status_code for file in (theirs, mine)] == [
        403,
        302,
    ]
    assert client.get(f"/attachments/{mine.pk}/").status_code == 404
    assert "File removed" in words(client.get(f"/assets/{pump.pk}/dossier/"))
