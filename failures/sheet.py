"""A failure sheet in words, for its page and its PDF."""

from typing import Any

from django.http import HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from assets.models import Asset
from core import formats
from core.access.models import Site
from core.pdf.render import render_pdf
from core.pdf.responses import pdf_response
from core.ui.facts import Fact, FactSheet, fact_of, facts_of, money_fact
from core.ui.figures import moment
from failures.coding.suggested import suggested
from failures.models import Cause, Failure, Mode
from failures.models.analysis import CONCLUSIONS, CONSEQUENCES, MANNERS
from failures.registries import LACKS_A_PRICE, SHEET_LINKS

ORIGINS = {"extrinsic": gettext_lazy("extrinsic"), "intrinsic": gettext_lazy("intrinsic")}


def _or_suggested(fact: Fact, failure: Failure, field: str) -> Fact:
    guess = suggested(failure, field)
    return Fact(fact.label, str(guess)) if guess else fact


def sections_of(failure: Failure) -> list[FactSheet]:
    mode = failure.mode
    cause = failure.cause_type
    cause_fact = fact_of(failure, "cause_type", cause and f"{cause} ({ORIGINS[cause.origin]})")
    mode_fact = fact_of(failure, "mode", f"{mode} (ISO 14224: {mode.code})" if mode and mode.code else None)
    return [
        FactSheet(_("What happened"), _identification(failure)),
        FactSheet(_("Times"), _times(failure)),
        FactSheet(
            _("Analysis"),
            [
                fact_of(failure, "nature"),
                _or_suggested(cause_fact, failure, "cause"),
                fact_of(failure, "cause"),
                _or_suggested(mode_fact, failure, "mode"),
                *facts_of(failure, ["onset", "extent"]),
                Fact(_("Kind of failure"), str(MANNERS[failure.manner])),
                fact_of(failure, "detection"),
            ],
        ),
        FactSheet(
            _("Consequences and remedy"),
            [
                *facts_of(failure, [*CONSEQUENCES, "criticality", "action", "fix"]),
                _cost(failure),
                fact_of(failure, "prevention"),
            ],
        ),
    ]


def _cost(failure: Failure) -> Fact:
    cost = money_fact(failure, "cost")
    is_partial = cost.value and any(lacks(failure) for lacks in LACKS_A_PRICE)
    return Fact(cost.label, f"≥ {cost.value}") if is_partial else cost


def _identification(failure: Failure) -> list[Fact]:
    item = failure.item
    reading = failure.reading if failure.reading and not failure.reading.voided_at else None
    return [
        Fact(
            _("Asset"),
            f"{failure.asset.code} · \u2068{failure.asset.name}\u2069",
            failure.asset.get_absolute_url(),
        ),
        Fact(_("What was seen"), failure.description),
        Fact(_("Effect"), _("Stopped") if failure.stopped else _("Degraded, but running")),
        fact_of(failure, "circumstances"),
        _or_suggested(fact_of(failure, "component"), failure, "component"),
        Fact(_("Serialised component"), str(item or ""), item.get_absolute_url() if item else ""),
        Fact(
            _("Meter reading"),
            f"{reading} ({reading.meter})" if reading else "",
            reading.get_absolute_url() if reading else "",
        ),
        *([Fact(_("Number of failures"), str(failure.count))] if failure.count > 1 else []),
        Fact(_("Reported by"), str(failure.reported_by or "")),
        fact_of(failure, "crew"),
        *(fact for links in SHEET_LINKS for fact in links(failure)),
    ]


def _times(failure: Failure) -> list[Fact]:
    stated = [
        fact_of(failure, "stated_restart", moment(failure.stated_restart, failure.date_only)),
        fact_of(failure, "stated_uptime", formats.hours(failure.stated_uptime)),
    ]
    return [
        *(fact for fact in stated if fact.value),
        fact_of(failure, "failed_at", moment(failure.failed_at, failure.date_only)),
        *facts_of(failure, ["found_at", "repair_started_at"]),
        Fact(
            _("Restoration date"),
            moment(failure.restored_at, failure.end_date_only) if failure.restored_at else "",
        ),
        Fact(
            _("Downtime"), formats.hours(failure.downtime) if failure.stopped and not failure.is_open else ""
        ),
        Fact(_("Repair time"), "" if failure.is_open else formats.hours(failure.repair_time)),
    ]


def conclusions_of(failure: Failure) -> list[Fact]:
    return facts_of(failure, CONCLUSIONS)


def filled_sheet(failure: Failure) -> HttpResponse:
    site = failure.site
    context = {
        "failure": failure,
        "sections": sections_of(failure),
        "conclusions": conclusions_of(failure),
        "other_reports": list(failure.other_reports.reverse()),
        "site": site,
        "reference": f"{site.code}-{failure.reference}",
        "issued": site.now().date(),
    }
    return pdf_response(
        render_pdf("failures/pdf/sheet.html", context), f"{_('Failure analysis sheet')} {failure.reference}"
    )


def blank_sheet(site: Site, asset: Asset | None) -> HttpResponse:
    """To fill in by hand, with the site's own causes and modes to tick."""

    def ticks(*names: str) -> list[tuple[object, list[object]]]:
        fields: list[Any] = [Failure._meta.get_field(name) for name in names]
        return [
            (capfirst(field.verbose_name), [label for _value, label in field.choices]) for field in fields
        ]

    causes = Cause.objects.filter(site=site, is_retired=False).order_by("pk")
    context = {
        "failure": Failure(),
        "asset": asset,
        "analysis": [
            *ticks("nature"),
            *(
                (_("Cause") + f" ({label})", causes.filter(origin=origin))
                for origin, label in ORIGINS.items()
            ),
            (_("Failure mode"), Mode.objects.filter(site=site, is_retired=False).order_by("pk")),
            *ticks("onset", "extent", "detection"),
        ],
        "consequences": ticks(*CONSEQUENCES, "criticality"),
        "fix": ticks("fix"),
        "conclusions": conclusions_of(Failure()),
        "site": site,
        "reference": f"{site.code}-F-______",
        "issued": site.now().date(),
    }
    return pdf_response(
        render_pdf("failures/pdf/blank.html", context), f"{_('Blank failure sheet')} {(asset or site).code}"
    )
