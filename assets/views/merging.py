from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.forms.assets import MergeForm
from assets.pages import open_asset
from assets.services.merging import merge_assets, preview_merge
from core.access.pages import Request
from core.access.roles import Right
from core.ui.forms import bound, form_page, refusals_on


def merge(request: Request, pk: int) -> HttpResponse:
    asset = open_asset(request, pk, Right.EDIT_ASSETS)
    form = MergeForm(bound(request), site=asset.site)
    preview = None
    if form.is_valid():
        duplicate = form.cleaned_data["duplicate"]
        with refusals_on(form):
            # The button names the duplicate that was previewed, so another choice is previewed again.
            if request.POST.get("previewed") == str(duplicate.pk):
                cautions = merge_assets(request.user, asset, duplicate=duplicate).cautions
                messages.success(request, " ".join([_("The two assets are now one."), *cautions]))
                return redirect(asset)
            preview = preview_merge(request.user, asset, duplicate=duplicate)
    lead = _("“%(name)s” is kept, and gets the history of its duplicate, which is removed.")
    return form_page(
        request,
        form,
        _("Merge a duplicate"),
        template="assets/merge.html",
        lead=lead % {"name": asset},
        preview=preview,
        back=reverse("asset-dossier", args=[pk]),
    )
