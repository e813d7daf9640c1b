from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from core.access.forms import SiteForm
from core.access.models import Site
from core.access.pages import Request, open_site
from core.access.roles import Right
from core.access.scope import scoped
from core.access.services.sites import create_site, require_site_creation, update_site
from core.ui.forms import bound, edit_page, form_page, refusals_on
from core.ui.navigation import menu_for


def site_list(request: Request) -> HttpResponse:
    return render(request, "access/sites.html", {"sites": scoped(request.user, Site.objects.all())})


def site_home(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.VIEW_ASSETS)
    return redirect(menu_for(request, site)[0].url)


def site_create(request: Request) -> HttpResponse:
    require_site_creation(request.user)
    form = SiteForm(bound(request))
    save = partial(create_site, request.user)
    return edit_page(request, form, _("Add a site"), save, reverse("sites"))


def site_edit(request: Request, site_id: int) -> HttpResponse:
    site = open_site(request, site_id, Right.MANAGE_SITE)
    form = SiteForm(bound(request), instance=site)
    if form.is_valid():
        with refusals_on(form):
            update_site(request.user, site, **form.changed_values)
            messages.success(request, _("Saved."))
            return redirect(site)
    return form_page(request, form, _("Site settings"), back=site.get_absolute_url())


@require_POST
def hide_first_steps(request: Request, site_id: int) -> HttpResponse:
    site = update_site(request.user, open_site(request, site_id, Right.MANAGE_SITE), shows_first_steps=False)
    messages.success(request, _("The first steps are hidden. The site's settings can show them again."))
    return redirect(site)
