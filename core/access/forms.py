from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

from babel.core import Locale, get_global
from babel.dates import get_timezone_location
from babel.numbers import get_currency_name, get_territory_currencies
from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from core.access.models import Site, User, time_zones
from core.access.roles import ROLE_SUMMARIES, Role
from core.access.services.people import set_password
from core.formats import current_locale
from core.text import fold
from core.ui.forms import DateTimeInput, Group, LabelForm, RecordForm

USERNAME_HELP = _("Letters and digits, with no spaces.")
PASSWORD_HELP = _("At least 10 characters. A few words make a good one.")


def _zones() -> list[tuple[str, str]]:
    return _zones_in(current_locale())


@lru_cache
def _zones_in(locale: Locale) -> list[tuple[str, str]]:
    """The city comes first, so that typing it finds it."""

    def label(name: str) -> str:
        if "/" not in name or name.startswith("Etc/"):
            return name
        return f"{get_timezone_location(ZoneInfo(name), locale, return_city=True)} – {name}"

    return sorted(((name, label(name)) for name in time_zones()), key=lambda pair: fold(pair[1]))


def currency_choices() -> list[tuple[str, str]]:
    codes = {
        code for country in get_global("territory_currencies") for code in get_territory_currencies(country)
    }
    return [(code, f"{code} – {get_currency_name(code, locale=current_locale())}") for code in sorted(codes)]


LATER_SETTINGS = ["recording_since", "data_source", "shows_first_steps", "is_closed"]


class SiteForm(LabelForm[Site]):
    time_zone = forms.ChoiceField(label=_("Time zone"), choices=_zones)
    currency = forms.ChoiceField(label=_("Currency"), choices=currency_choices, initial="EUR")

    class Meta:
        model = Site
        fields = ["name", "code", "time_zone", "currency", "was_mistake", *LATER_SETTINGS]
        widgets = {"recording_since": DateTimeInput}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.instance.pk:
            for name in LATER_SETTINGS:
                del self.fields[name]
            self.fields["time_zone"].widget.attrs["data-browser-zone"] = not self.is_bound


def _username_field() -> forms.CharField:
    return forms.CharField(
        label=_("User name"), help_text=USERNAME_HELP, max_length=150, validators=[User.username_validator]
    )


class FirstRunForm(forms.Form):
    username = _username_field()
    email = forms.EmailField(
        label=_("Mail address"),
        required=False,
        max_length=254,
        help_text=_("For notifications, and if you lose your password."),
    )
    password = forms.CharField(
        label=_("Password"),
        strip=False,
        help_text=PASSWORD_HELP,
        widget=forms.PasswordInput({"autocomplete": "new-password"}, render_value=True),
    )
    confirmation = forms.CharField(
        label=_("Password again"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}, render_value=True),
    )

    groups = [
        Group(_("Administrator"), ["username", "email", "password", "confirmation"]),
        Group(_("First site"), ["name", "code", "time_zone", "currency"]),
    ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial.update(time_zone="UTC", currency="EUR")
        self.fields.update(SiteForm(*args).fields)

    def clean(self) -> None:
        if password := self.cleaned_data.get("password"):
            try:
                validate_password(password, User(username=self.cleaned_data.get("username", "")))
            except ValidationError as error:
                self.add_error("password", error)
            if password != self.cleaned_data.get("confirmation", password):
                self.add_error("confirmation", _("The two passwords differ."))


def _roles_field(**options: Any) -> forms.MultipleChoiceField:
    choices = [(role.value, format_lazy("{} – {}", role.label, ROLE_SUMMARIES[role])) for role in Role]
    return forms.MultipleChoiceField(
        label=_("Roles"), choices=choices, widget=forms.CheckboxSelectMultiple, **options
    )


class AccountForm(RecordForm[User]):
    language = forms.ChoiceField(
        label=_("Language"), required=False, choices=[("", _("That of the browser")), *settings.LANGUAGES]
    )

    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "language"]
        labels = {"email": _("Mail address")}


class OwnAccountForm(AccountForm):
    class Meta(AccountForm.Meta):
        fields = [*AccountForm.Meta.fields, "mail"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not settings.EMAIL_URL:
            del self.fields["mail"]


class NewPersonForm(AccountForm):
    username = _username_field()
    existing = forms.BooleanField(label=_("This person already has an account"), required=False)
    roles = _roles_field()

    field_order = ["username", "existing", "roles"]


class PersonForm(AccountForm):
    roles = _roles_field(
        required=False,
        help_text=_(
            "With no role, the person leaves this site. "
            "Someone who may no longer do work is taken off their plans and unfinished orders."
        ),
    )
    is_active = forms.BooleanField(label=_("May sign in"), required=False)

    field_order = ["roles"]

    def __init__(self, *args: Any, controls_account: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not controls_account:
            self.fields = {"roles": self.fields["roles"]}


class SignInForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": _("The user name or the password is wrong."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = _("User name")


class NewPasswordForm(auth_forms.SetPasswordForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = PASSWORD_HELP
        self.fields["new_password2"].help_text = ""

    def save(self, commit: bool = True) -> User:
        set_password(self.user, self.cleaned_data["new_password1"])
        return self.user


class ChangePasswordForm(NewPasswordForm, auth_forms.PasswordChangeForm):
    field_order = ["old_password"]


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What the token is for"), max_length=100)


class LostPasswordForm(forms.Form):
    account = forms.CharField(label=_("User name or mail address"), max_length=254)
