"""What a new site has to do, in order, and how far it has got."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from assets.models import Asset
from core.access.models import Membership, Site
from failures.models import Failure
from inventory.models import Part
from workorders.models import Plan


@dataclass(frozen=True)
class FirstStep:
    title: str
    hint: str
    # None of them while an earlier step is needed.
    links: list[tuple[str, str]]
    is_done: bool = False


def first_steps(site: Site) -> list[FirstStep]:
    def page(route: str, **query: str) -> str:
        return reverse(route, args=[site.pk], query=query)

    has_assets, has_failures, has_plans, has_parts = (
        model._default_manager.filter(site=site).exists() for model in (Asset, Failure, Plan, Part)
    )
    return [
        FirstStep(
            _("List the equipment"),
            _(
                "If you have a list, import it before any history, which adds the assets that it lacks with no "
                "name or parent. Then print the labels: a technician who scans one can report a failure at once."
            ),
            [
                (_("Import a list of assets"), page("upload", kind="assets")),
                (_("Add an asset"), page("asset-create")),
                *([(_("QR labels"), page("labels-pdf"))] if has_assets else []),
            ],
            has_assets,
        ),
        FirstStep(
            _("Import a failure history"),
            _("A spreadsheet of past failures gives each asset a verdict, its MTBF and its Weibull law."),
            [
                (_("Import a failure history"), page("upload", kind="failures")),
                *([(_("Read the first studies"), page("indicators"))] if has_failures else []),
            ],
            has_failures,
        ),
        FirstStep(
            _("Invite the team"),
            _("Each sees only what their role allows."),
            [(_("Add a person"), page("person-add"))],
            Membership.objects.filter(site=site, user__is_superuser=False).exclude(role="admin").exists(),
        ),
        FirstStep(
            _("Plan the preventive work"),
            _("Each plan then makes its own orders."),
            [(_("Import"), page("upload", kind="plans")), (_("New preventive plan"), page("plan-create"))]
            if has_assets
            else [],
            has_plans,
        ),
        FirstStep(
            _("List the spare parts"),
            _("Storekeepers then get a daily list of what to order."),
            [(_("Import"), page("upload", kind="parts")), (_("Stores"), page("shopping"))],
            has_parts,
        ),
    ]
