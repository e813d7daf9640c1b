import io

from pypdf import PdfReader

from cmms.cli import main
from tests.support import TRANSFORMER

CURVES = (b"c", b"v", b"y")


def test_a_studys_pdf_draws_its_charts(pango, tmp_path, capsys):
    """Their labels are drawn as outlines, which are nearly the only curves on the pages."""
    main(["study", str(TRANSFORMER), "--pdf", str(tmp_path / "study.pdf")])
    pages = PdfReader(io.BytesIO((tmp_path / "study.pdf").read_bytes())).pages
    curves = sum(operator in CURVES for page in pages for _values, operator in page.get_contents().operations)
    assert curves > 1000
