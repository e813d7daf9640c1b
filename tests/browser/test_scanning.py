"""Chromium's fake camera films a label."""

import io
import re

import pytest
import segno
from PIL import Image, ImageFilter
from playwright.sync_api import expect

from tests.browser.phones import equip_technician


def picture_of(text):
    """A label that is askew and a little out of focus."""
    code = io.BytesIO()
    segno.make_qr(text, error="q").save(code, kind="png", scale=6, border=2)
    label = Image.open(code).convert("L").rotate(12, Image.Resampling.BICUBIC, expand=True, fillcolor=170)
    frame = Image.new("L", (640, 480), 170)
    frame.paste(label, (150, 60))
    return frame.filter(ImageFilter.GaussianBlur(1))


def as_upload(picture):
    content = io.BytesIO()
    picture.save(content, "JPEG")
    return {"name": "label.jpg", "mimeType": "image/jpeg", "buffer": content.getvalue()}


@pytest.fixture
def filming(phone, link, tmp_path):
    def start(text):
        film = tmp_path / "label.y4m"
        no_colour = bytes([128]) * (640 * 480 // 2)
        film.write_bytes(
            b"YUV4MPEG2 W640 H480 F10:1 Ip A1:1 C420jpeg\nFRAME\n" + picture_of(text).tobytes() + no_colour
        )
        return phone(
            link.url,
            "--use-fake-ui-for-media-stream",
            "--use-fake-device-for-media-stream",
            f"--use-file-for-fake-video-capture={film}",
        )

    return start


@pytest.fixture
def asset(server):
    return server.found("assets/?search=casa")[0]


def test_a_scanned_label_opens_its_asset(filming, link, asset):
    with filming(f"{link.url}/assets/{asset['id']}/") as page:
        equip_technician(page)
        page.get_by_role("link", name="Scan", exact=True).click()
        expect(page.locator("h1")).to_contain_text(asset["name"])


def test_a_label_scanned_offline_chooses_its_asset(filming, link, asset):
    with filming(f"{link.url}/assets/{asset['id']}/") as page:
        equip_technician(page)
        page.context.new_cdp_session(page).send("Network.clearBrowserCache")
        link.is_cut = True
        page.goto("/")
        page.get_by_role("link", name="Scan", exact=True).click()
        expect(page.get_by_role("combobox", name="Asset")).to_have_value(re.compile(asset["name"]))


@pytest.fixture
def scanner(visit, link):
    """In a browser with no camera."""
    page = visit(link.url, width=360)
    page.goto("/scan/")
    expect(page.get_by_text("The camera cannot be used.")).to_be_visible()
    return page


def test_a_label_with_the_installations_other_address_opens_at_this_one(scanner, link):
    printed = scanner.locator("main").get_attribute("data-base-url")
    assert printed != link.url
    scanner.get_by_label("take a photo").set_input_files(as_upload(picture_of(f"{printed}/assets/7/")))
    scanner.wait_for_url(f"{link.url}/sign-in/?next=/assets/7/")


@pytest.mark.parametrize(
    "text", ["https://other.invalid/assets/7/", "{own}/sign-out/", "{own}//other.invalid/assets/7/", "PUMP 7"]
)
def test_any_other_code_is_not_followed(scanner, link, text):
    scanner.get_by_label("take a photo").set_input_files(as_upload(picture_of(text.format(own=link.url))))
    expect(scanner.get_by_text("not a label of this installation")).to_be_visible()
    assert scanner.url == f"{link.url}/scan/"


def test_a_photo_with_no_code_says_so(scanner):
    scanner.get_by_label("take a photo").set_input_files(as_upload(Image.new("L", (640, 480), 170)))
    expect(scanner.get_by_text("No QR code could be read")).to_be_visible()


def test_the_scan_page_is_light_enough_for_a_phone(scanner):
    weight = scanner.evaluate(
        "performance.getEntries().reduce((sum, e) => sum + (e.encodedBodySize ?? 0), 0)"
    )
    assert 100_000 < weight < 150_000
