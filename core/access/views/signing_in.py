from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views import i18n
from django.views.decorators.http import require_POST

from core.access import first_run
from core.access.forms import FirstRunForm, LostPasswordForm, NewPasswordForm, SignInForm
from core.access.models import User
from core.access.roles import ROLE_SUMMARIES, Role
from core.access.services.links import ask_for_link
from core.access.services.people import set_up_installation, update_person
from core.ui.forms import bound, refusals_on

BACKEND = "django.contrib.auth.backends.ModelBackend"


class SignIn(auth_views.LoginView):
    form_class = SignInForm
    template_name = "access/sign_in.html"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        roles = (
            [Role.SUPERVISOR, *(role for role in Role if role != Role.SUPERVISOR)] if settings.DEMO else []
        )
        return super().get_context_data(**kwargs) | {
            "demo_roles": [(role, ROLE_SUMMARIES[role]) for role in roles],
            "can_mail": bool(settings.EMAIL_URL),
            "first_run_pending": first_run.is_pending(),
        }


class ChoosePassword(auth_views.PasswordResetConfirmView):
    form_class = NewPasswordForm
    template_name = "access/choose_password.html"
    post_reset_login = True
    post_reset_login_backend = BACKEND
    success_url = reverse_lazy("home")


@login_not_required
def lost_password(request: HttpRequest) -> HttpResponse:
    if not settings.EMAIL_URL:
        return redirect("sign-in")
    form = LostPasswordForm(bound(request))
    if form.is_valid():
        ask_for_link(form.cleaned_data["account"])
    return render(request, "access/lost_password.html", {"form": form, "is_asked": form.is_valid()})


@login_not_required
@require_POST
def demo_sign_in(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    login(
        request,
        get_object_or_404(User, username=request.POST.get("role"), is_demo=True, is_active=True),
        BACKEND,
    )
    following = request.POST.get("next", "")
    is_safe = following.startswith("/") and url_has_allowed_host_and_scheme(following, allowed_hosts=None)
    return redirect(following if is_safe else "home")


@login_not_required
@require_POST
def choose_language(request: HttpRequest) -> HttpResponse:
    language = request.POST.get("language", "")
    # Several visitors share a demo account, so its language stays in each one's cookie.
    if isinstance(request.user, User) and not request.user.is_demo and language in dict(settings.LANGUAGES):
        update_person(request.user, request.user, language=language)
    return i18n.set_language(request)


@login_not_required
def set_up(request: HttpRequest, token: str) -> HttpResponse:
    if not first_run.is_valid(token):
        context = {
            "title": _("This link no longer works"),
            "message": _(
                "It has been used, or is over a day old. If there is no administrator yet, start Fanal "
                "again for a new one."
            ),
        }
        return render(request, "ui/problem.html", context, status=404)
    form = FirstRunForm(bound(request))
    if form.is_valid():
        with refusals_on(form):
            values = form.cleaned_data
            site_values = {name: values[name] for name in form.groups[1].fields}
            admin, site = set_up_installation(
                {"username": values["username"], "email": values["email"]}, values["password"], site_values
            )
            login(request, admin, BACKEND)
            return redirect(site)
    return render(request, "access/first_run.html", {"form": form})
