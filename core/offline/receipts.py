"""Exactly once: a phone cannot tell an entry that was lost from one whose answer was."""

import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpResponse, JsonResponse
from django.utils.translation import gettext as _

from core.access.pages import Request
from core.offline.models import Receipt


def digest_of(values: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def answer_once(request: Request, respond: Callable[[], HttpResponse]) -> HttpResponse:
    try:
        client_id = UUID(request.POST.get("client_id", ""))
    except ValueError:
        return respond()
    typed = {name: value for name, value in request.POST.items() if name != "saved_at"}
    digest = digest_of(typed)
    with transaction.atomic():
        # Stored first, so that a twin which arrives at the same instant waits for this one.
        receipt, is_new = Receipt.objects.get_or_create(
            author=request.user, client_id=client_id, defaults={"digest": digest}
        )
        if not is_new:
            return _repeated(receipt, digest)
        response = respond()
        answer = json.loads(response.content) if isinstance(response, JsonResponse) else {}
        if answer.get("outcome") == "sent":
            receipt.answer = answer
            receipt.save()
        else:
            receipt.delete()
        return response


def _repeated(receipt: Receipt, digest: str) -> HttpResponse:
    if receipt.digest == digest:
        return JsonResponse(receipt.answer)
    warning = _("It had already arrived, so your changes to its text were not saved. Open it to make them.")
    return JsonResponse(receipt.answer | {"message": warning, "warning": warning})
