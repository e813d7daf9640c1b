import pytest

from tests.support import as_upload


@pytest.fixture
def admin(cast, browse):
    return browse(cast.admin)


@pytest.fixture
def upload(site, admin):
    def send(source, kind=""):
        address = f"/sites/{site.pk}/imports/new/?kind={kind}"
        return admin.post(address, {"file": as_upload(source)}, follow=True)

    return send


@pytest.fixture
def post_file(site, cast, api):
    def send(source, user=None, **options):
        body = {"site": site.pk, "file": as_upload(source), **options}
        return api(user or cast.admin).post("/api/v1/imports/", body, format="multipart")

    return send
