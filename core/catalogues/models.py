from django.conf import settings
from django.db import models
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from core.access.models import SiteRecord
from core.records import search_text
from core.text import name_key


class Named(SiteRecord):
    name = models.CharField(_("name"), max_length=200)
    # It came with Fanal and was not renamed, so each person reads it in their own language.
    is_standard = models.BooleanField(default=False)
    is_retired = models.BooleanField(_("no longer offered"), default=False)
    key = models.TextField(blank=True)
    search = models.TextField(blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return translation.gettext(self.name) if self.is_standard else self.name

    @property
    def spellings(self) -> set[str]:
        names = set()
        for language, _label in settings.LANGUAGES:
            with translation.override(language):
                names.add(Named.__str__(self))
        return names

    def derive(self) -> None:
        self.key = name_key(self.name)
        self.search = search_text(*sorted(self.spellings), getattr(self, "code", ""))


class CatalogueEntry(Named):
    class Meta:
        abstract = True
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["site", "key"], name="%(class)s_is_unique")]


class Company(CatalogueEntry):
    is_supplier = models.BooleanField(_("supplier"), default=True)
    is_contractor = models.BooleanField(_("contractor"), default=False)
    contact = models.TextField(_("contact details"), blank=True, max_length=1000)


class CostAccount(CatalogueEntry):
    code = models.CharField(_("code"), max_length=40, blank=True)

    def __str__(self) -> str:
        return f"{self.code} · {self.name}" if self.code else self.name


class Crew(CatalogueEntry):
    pass
