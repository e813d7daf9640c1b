from datetime import date, datetime, time
from functools import cache, cached_property
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from babel.numbers import is_currency
from django.conf import settings
from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.access.roles import RIGHTS, Right, Role
from core.text import caseless


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def validate_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError(_("This is not a time zone. Give a name such as Africa/Dakar."))


def validate_currency(code: str) -> None:
    if not is_currency(code):
        raise ValidationError(_("This is not a currency. Give an ISO code such as EUR or XOF."))


class Site(models.Model):
    code = models.SlugField(
        _("code"), max_length=20, help_text=_("Short, in letters and digits, such as DKR.")
    )
    name = models.CharField(_("name"), max_length=120)
    time_zone = models.CharField(
        _("time zone"), max_length=64, default="UTC", validators=[validate_time_zone]
    )
    currency = models.CharField(_("currency"), max_length=3, default="EUR", validators=[validate_currency])
    recording_since = models.DateTimeField(
        _("every failure is recorded here since"),
        null=True,
        blank=True,
        help_text=_(
            "From then on, time without a failure counts as uptime. Left empty, it starts with the first "
            "failure recorded by hand."
        ),
    )
    data_source = models.CharField(
        _("source of the data"),
        max_length=300,
        blank=True,
        help_text=_("A credit, shown on the dashboard and on PDFs."),
    )
    shows_first_steps = models.BooleanField(_("show the first steps on the dashboard"), default=True)
    is_closed = models.BooleanField(
        _("the site is closed"),
        default=False,
        help_text=_(
            "Only its administrators still see it, and it makes no orders and sends no notifications."
        ),
    )

    class Meta:
        ordering = ["is_closed", "name", "pk"]
        constraints = [models.UniqueConstraint(Lower("code"), name="site_code_is_unique")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("site", args=[self.pk])

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def now(self) -> datetime:
        return timezone.now().astimezone(self.zone)

    def midnight(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone)


class SiteRecord(models.Model):
    """A record that belongs to one site, and so falls under the scope rule."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+", verbose_name=_("site"))

    class Meta:
        abstract = True


class CaselessUserManager(UserManager["User"]):
    def named(self, username: str) -> models.QuerySet["User"]:
        """Whatever the case. There are several only where an earlier version let them in."""
        return self.filter(models.Q(username=username) | models.Q(username_key=caseless(username)))

    def meant_by(self, username: str) -> "User | None":
        """Among namesakes, the closest spelling decides."""
        users = list(self.named(username))
        exact = [user for user in users if user.username == username]
        # Lowering bytes leaves accented letters alone, as SQLite did when the namesakes were made.
        close = [user for user in users if user.username.encode().lower() == username.encode().lower()]
        for candidates in (exact, close, users):
            if len(candidates) == 1:
                return candidates[0]
        return None

    def get_by_natural_key(self, username: str | None) -> "User":
        """Phones capitalise the first letter of a user name."""
        user = self.meant_by(username or "")
        if user is None:
            raise self.model.DoesNotExist
        return user


class Mail(models.TextChoices):
    AT_ONCE = "at_once", _("At once")
    DAILY = "daily", _("Once a day, in the morning")
    NEVER = "never", _("Never")


class User(AbstractUser):
    """A superuser administers the installation: every right in every site, and new sites."""

    language = models.CharField(_("language"), max_length=8, blank=True, choices=settings.LANGUAGES)
    # For mail, which is written when no browser is there to ask.
    browser_language = models.CharField(max_length=8, blank=True)
    mail = models.CharField(_("notifications by mail"), max_length=10, choices=Mail, default=Mail.AT_ONCE)
    is_demo = models.BooleanField(_("demo account"), default=False)
    # Made in Python, since each database has its own idea of the case of an accented letter.
    username_key = models.TextField(null=True, blank=True, editable=False)  # noqa: DJ001
    # How many older accounts had the same key when keys were first given.
    namesake_rank = models.PositiveIntegerField(default=0, editable=False)

    objects = CaselessUserManager()  # type: ignore[misc]

    class Meta:
        ordering = ["username"]
        constraints = [
            models.UniqueConstraint(fields=["username_key", "namesake_rank"], name="username_key_is_unique")
        ]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        key = caseless(self.username)
        if key != self.username_key:
            self.username_key = key
            self.namesake_rank = 0
            if "username" in (kwargs.get("update_fields") or ()):
                kwargs["update_fields"] = [*kwargs["update_fields"], "username_key", "namesake_rank"]
        super().save(*args, **kwargs)

    @property
    def mail_language(self) -> str:
        return self.language or self.browser_language or settings.LANGUAGE_CODE

    @cached_property
    def rights_by_site(self) -> dict[int, set[Right]]:
        if self.is_superuser:
            return {pk: set(Right) for pk in Site.objects.values_list("pk", flat=True)}
        rights: dict[int, set[Right]] = {}
        held = self.memberships.filter(models.Q(site__is_closed=False) | models.Q(role=Role.ADMIN))
        for site_id, role in held.values_list("site_id", "role"):
            rights.setdefault(site_id, set()).update(RIGHTS[role])
        return rights


class Membership(SiteRecord):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(_("role"), max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "site", "role"], name="role_is_held_once")]

    def __str__(self) -> str:
        return f"{self.user}: {self.get_role_display()}"


class ApiToken(models.Model):
    """Only a digest is kept, so a copy of the database signs nobody in."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class LinkMail(models.Model):
    """A password link to be mailed. It is made as it is sent, so none is ever stored."""

    user = models.OneToOneField(User, models.CASCADE, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    # None when there is nothing left to send.
    due_at = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)

    def __str__(self) -> str:
        return str(self.user)
