from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

MEDIA_TYPES = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def pdf_response(content: bytes, name: str, suffix: str = "pdf") -> HttpResponse:
    disposition = content_disposition_header(True, f"{slugify(name, allow_unicode=True)}.{suffix}")
    return HttpResponse(
        content, content_type=MEDIA_TYPES[suffix], headers={"Content-Disposition": disposition}
    )
