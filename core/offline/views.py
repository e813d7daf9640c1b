import io
from functools import cache
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import conditional_page
from PIL import Image, ImageDraw

from core.access.models import User
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.access.scope import may, site_ids
from core.offline.outbox import owner_key
from core.offline.registries import FIELD_FORMS, KIT_PARTS

NAVY = "#10233f"
AMBER = "#f5a623"
ICON_SIZES = (192, 512)
MOST_BRANCHES = 200


def phone_owner(request: HttpRequest) -> dict[str, Any]:
    """For the frame of every page, which tells the phone whose queue to send."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    return {
        "owner_key": owner_key(user),
        "field_sites": lambda: " ".join(map(str, site_ids(user, Right.TAKE_PARTS))),
    }


@login_not_required
@cache_control(no_cache=True)
def shell(request: HttpRequest) -> HttpResponse:
    """The same for everyone who reads its language: what is personal stays in the phone's own database."""
    entries = sorted(FIELD_FORMS.items(), key=lambda item: item[1].order)
    forms: list[dict[str, Any]] = []
    for kind, entry in entries:
        form = entry.form()
        form.auto_id = f"{kind}_%s"
        forms.append(
            {
                "kind": kind,
                "title": entry.title,
                "form": form,
                "action": reverse(entry.route, args=[0]),
                "is_tab": entry.is_tab,
                "stays": entry.stays,
            }
        )
    return HttpResponse(render_to_string("offline/shell.html", {"forms": forms}))


@conditional_page
@cache_control(private=True, no_cache=True)
def kit(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.TAKE_PARTS, remember=False)
    branches = [int(pk[:18]) for pk in request.GET.getlist("branch")[:MOST_BRANCHES] if pk.isdecimal()]
    kept: dict[str, Any] = {
        "owner": owner_key(request.user),
        "site": site.pk,
        "name": site.name,
        "zone": site.time_zone,
        "forms": [kind for kind, form in FIELD_FORMS.items() if may(request.user, form.right, site.pk)],
    }
    for part in KIT_PARTS:
        kept |= part(request.user, site, branches)
    return JsonResponse(kept, json_dumps_params={"separators": (",", ":"), "ensure_ascii": False})


@login_not_required
@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    """A worker controls only what lies under its own address, so this one is served from the root."""
    return HttpResponse(
        f'importScripts("{static("outbox.js")}", "{static("worker.js")}");', "text/javascript"
    )


@login_not_required
def manifest(request: HttpRequest) -> HttpResponse:
    icons = [
        {"src": reverse(f"icon-{size}"), "sizes": f"{size}x{size}", "type": "image/png", "purpose": purpose}
        for size in ICON_SIZES
        for purpose in ("any", "maskable")
    ]
    description = {
        "id": "/",
        "name": "Fanal",
        "start_url": "/",
        "display": "standalone",
        "background_color": NAVY,
        "theme_color": NAVY,
        "icons": icons,
        "shortcuts": [{"name": _("Report a failure"), "url": reverse("offline")}],
    }
    return JsonResponse(description, content_type="application/manifest+json")


@login_not_required
@cache_control(max_age=7 * 86400)
def icon(request: HttpRequest, size: int) -> HttpResponse:
    return HttpResponse(_lighthouse(size), "image/png")


@cache
def _lighthouse(size: int) -> bytes:
    """Drawn within the middle of the square, as a phone may crop it to a circle."""
    picture = Image.new("RGB", (1000, 1000), NAVY)
    output = io.BytesIO()
    pen = ImageDraw.Draw(picture)
    for side in (-1, 1):
        pen.polygon([(500 + 90 * side, 360), (500 + 310 * side, 280), (500 + 310 * side, 440)], AMBER)
    pen.ellipse((440, 300, 560, 420), AMBER)
    pen.polygon([(445, 450), (555, 450), (605, 780), (395, 780)], "white")
    picture.resize((size, size), Image.Resampling.LANCZOS).save(output, "PNG", optimize=True)
    return output.getvalue()
