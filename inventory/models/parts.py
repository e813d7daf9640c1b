from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from assets.models import Asset, ComponentType
from core.access.models import SiteRecord
from core.catalogues.models import Company
from core.columns import figure, line, link, text
from core.records import search_text
from core.text import code_and_name, name_key
from inventory.models import columns
from inventory.models.columns import SMALLEST, amount, days, owner


class Part(SiteRecord):
    code = models.CharField(_("code"), max_length=60)
    name = models.CharField(_("name"), max_length=200)
    maker_reference = line(_("maker's reference"))
    material = line(_("material"))
    unit = line(_("unit"), 20, help_text=_("Such as L, kg or m. Left empty, it is counted in pieces."))
    price = columns.unit_price(_("unit price"))
    notes = text(_("notes"))
    component = link(
        ComponentType,
        _("kind of component"),
        help_text=_("As on failure sheets. It ties the part to their history."),
    )
    is_serialised = models.BooleanField(_("each has a serial number"), default=False)
    substitutes = models.ManyToManyField("self", blank=True, verbose_name=_("substitutes"))
    yearly_usage = figure(
        _("stated yearly usage"),
        0,
        10**9,
        help_text=_("It stands in for history until the part has a year of it."),
    )
    # Empty, they are the site's.
    service_level = columns.service_level()
    order_cost = figure(_("cost of placing an order"))
    holding_rate = columns.holding_rate()
    is_retired = models.BooleanField(_("no longer reordered"), default=False)
    # A correction has changed its ledger, which is too long to value again while someone waits.
    awaits_revaluation = models.BooleanField(default=False, db_index=True)
    key = models.TextField(blank=True)
    search = models.TextField(blank=True)

    class Meta:
        ordering = ["key"]
        constraints = [models.UniqueConstraint(fields=["site", "key"], name="part_code_is_unique")]

    def __str__(self) -> str:
        return code_and_name(self.code, self.name)

    def get_absolute_url(self) -> str:
        return reverse("part", args=[self.pk])

    def derive(self) -> None:
        self.key = name_key(self.code)
        former_codes = self.merged_parts.values_list("code", flat=True) if self.pk else []
        self.search = search_text(self.code, self.name, self.maker_reference, self.material, *former_codes)

    @property
    def offer(self) -> "Offer | None":
        return next((offer for offer in self.offers.all() if not offer.supplier.is_retired), None)


class Offer(SiteRecord):
    """A supplier's terms for a part."""

    part = owner(Part, "offers", _("part"))
    supplier = owner(Company, "+", _("supplier"))
    reference = line(_("supplier's reference"))
    # Of one of the part's own units. It is worked out from the price of a pack, if there is one.
    price = columns.unit_price(_("unit price"))
    currency = columns.foreign_currency()
    lead_days = days(_("lead time, in days"), null=True, blank=True)
    pack_size = amount(_("pack size"), SMALLEST, default=1)
    pack_name = line(_("name of the pack"), 20, help_text=_("Such as box, drum or roll."))
    pack_price = columns.unit_price(_("price of a pack"))
    is_preferred = models.BooleanField(_("preferred supplier"), default=False)

    class Meta:
        ordering = ["-is_preferred", "pk"]
        constraints = [models.UniqueConstraint(fields=["part", "supplier"], name="offer_is_unique")]

    def __str__(self) -> str:
        return f"{self.part.code} · {self.supplier}"

    @property
    def currency_code(self) -> str:
        return str(self.currency or self.site.currency)

    @property
    def site_price(self) -> Decimal | None:
        """None in a foreign currency, since only a purchase order states a rate."""
        price: Decimal | None = self.price
        return price if self.currency_code == self.site.currency else None

    @property
    def is_by_the_pack(self) -> bool:
        return bool(self.pack_name) or self.pack_price is not None


class PartsListLine(SiteRecord):
    asset = owner(Asset, "parts_list", _("asset"))
    part = owner(Part, "uses", _("part"))
    item_number = line(_("item number"), 20)
    quantity = amount(_("quantity"), SMALLEST, default=1)

    class Meta:
        ordering = [models.functions.Length("item_number"), "item_number", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["asset", "part", "item_number"], name="parts_list_line_is_unique")
        ]

    def __str__(self) -> str:
        return f"{self.asset.code} · {self.part}"
