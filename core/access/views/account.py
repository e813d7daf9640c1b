from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from core.access.forms import ChangePasswordForm, OwnAccountForm, TokenForm
from core.access.models import User
from core.access.pages import Request
from core.access.services.people import update_person
from core.access.services.tokens import create_token, revoke_token
from core.ui.forms import bound, form_page, refusals_on


def account(request: Request) -> HttpResponse:
    form = OwnAccountForm(bound(request), instance=User.objects.get(pk=request.user.pk))
    if form.is_valid():
        with refusals_on(form):
            update_person(request.user, request.user, **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("account")
    return render(request, "access/account.html", {"form": form})


def change_password(request: Request) -> HttpResponse:
    form = ChangePasswordForm(request.user, bound(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, _("Your password is changed."))
        return redirect("account")
    return form_page(request, form, _("Change my password"), back=reverse("account"))


@never_cache
def tokens(request: Request) -> HttpResponse:
    form = TokenForm(bound(request))
    secret = None
    if form.is_valid():
        form, secret = TokenForm(), create_token(request.user, request.user, form.cleaned_data["name"])
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.filter(revoked_at=None)}
    return render(request, "access/tokens.html", context)


@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    revoke_token(request.user, get_object_or_404(request.user.tokens, pk=pk))
    messages.success(request, _("The token no longer works."))
    return redirect("tokens")
