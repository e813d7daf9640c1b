from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from assets.forms.assets import CharacteristicForm
from assets.models import Characteristic, Family
from assets.services.families import save_characteristic
from core.access.pages import Request, open_record
from core.access.roles import Right
from core.ui.forms import bound, form_page, refusals_on


def add_characteristic(request: Request, pk: int) -> HttpResponse:
    family = open_record(request, Family.objects.all(), pk, Right.EDIT_ASSETS)
    return _page(request, Characteristic(family=family), _("Add a characteristic"))


def edit_characteristic(request: Request, pk: int) -> HttpResponse:
    characteristic = open_record(request, Characteristic.objects.all(), pk, Right.EDIT_ASSETS)
    return _page(request, characteristic, str(characteristic))


def _page(request: Request, characteristic: Characteristic, title: str) -> HttpResponse:
    form = CharacteristicForm(bound(request), instance=characteristic)
    back = reverse("catalogue-entry", args=["families", characteristic.family_id])
    if form.is_valid():
        with refusals_on(form):
            save_characteristic(request.user, characteristic, **form.cleaned_data)
            return redirect(back)
    return form_page(request, form, title, lead=characteristic.family, back=back)
