"""The PDF of a long history, asked for as a page does and made as a worker does."""

import io
from datetime import timedelta
from typing import Any

from django.test import Client
from django.urls import reverse
from django.utils import timezone
from pypdf import PdfReader

from assets.services.assets import create_asset
from core.access.models import Site, User
from core.documents.models import Document
from core.documents.tasks import make_documents
from core.imports.committing import plan_file, store_now
from core.imports.plans import Choices


def order(rows: int) -> dict[str, Any]:
    site = Site.objects.get()
    client = Client(SERVER_NAME="localhost")
    asset = create_asset(None, site, code="LONG", name="Long history")
    moments = (timezone.now() - timedelta(hours=15 * n) for n in range(1, rows + 1))
    log = "".join(f"{at:%Y-%m-%d %H:%M},2,Bearing,Wear,Replaced\n" for at in moments)
    content = f"failed_at,downtime (h),component,cause,action\n{log}".encode()
    store_now(plan_file(None, site, "failures", content, "log.csv", Choices(target=asset.pk)))
    client.force_login(User.objects.get(username="chief"))
    client.get(reverse("asset-history-pdf", args=[asset.pk]))
    return {"is_in_background": Document.objects.filter(ended_at=None).exists()}


def make() -> dict[str, Any]:
    make_documents()
    return {"pages": len(PdfReader(io.BytesIO(bytes(Document.objects.get().content or b""))).pages)}
