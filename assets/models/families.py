from django.db import models
from django.utils.translation import gettext_lazy as _

from core.catalogues.models import CatalogueEntry, Named


class Family(CatalogueEntry):
    """Assets that are described, and studied, alike."""


class Characteristic(Named):
    class Kind(models.TextChoices):
        NUMBER = "number", _("Number")
        TEXT = "text", _("Text")
        CHOICE = "choice", _("One of a list")
        YES_NO = "yes_no", _("Yes or no")
        DATE = "date", _("Date")

    family = models.ForeignKey(
        Family, models.PROTECT, related_name="characteristics", verbose_name=_("family")
    )
    # Its key in the API. It outlives a change of name.
    code = models.SlugField(_("code"), max_length=60, blank=True)
    kind = models.CharField(_("kind of value"), max_length=10, choices=Kind, default=Kind.NUMBER)
    unit = models.CharField(_("unit"), max_length=20, blank=True)
    choices = models.TextField(
        _("values of the list"), blank=True, max_length=2000, help_text=_("One a line.")
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["family", "code"], name="characteristic_is_unique")]

    @property
    def options(self) -> list[str]:
        return self.choices.splitlines()
