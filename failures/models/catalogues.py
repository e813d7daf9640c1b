from django.db import models
from django.utils.translation import gettext_lazy as _

from core.catalogues.models import CatalogueEntry


class Cause(CatalogueEntry):
    class Origin(models.TextChoices):
        EXTRINSIC = "extrinsic", _("Extrinsic: from outside the equipment")
        INTRINSIC = "intrinsic", _("Intrinsic: in the equipment itself")

    origin = models.CharField(_("origin"), max_length=10, choices=Origin)


class Mode(CatalogueEntry):
    code = models.CharField(_("ISO 14224 code"), max_length=20, blank=True)
