from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from gettext import gettext as _
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.utils import translation

from cmms.commands.common import Refusal, open_migrated_installation, working
from cmms.commands.reading import add_reading_arguments, opened, read_options
from core.tables.hints import with_flag

if TYPE_CHECKING:
    from core.access.models import Site
    from core.imports.plans import Plan

KINDS = ["assets", "failures", "parts", "parts-lists", "movements", "plans", "readings"]
MOST_LISTED = 40


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind",
        metavar=_("KIND"),
        choices=KINDS,
        help=_("what the file holds: %(kinds)s") % {"kinds": ", ".join(KINDS)},
    )
    add_reading_arguments(parser)
    parser.add_argument("--site", metavar=_("CODE"), required=True)
    parser.add_argument("--asset", metavar=_("CODE"), help=_("the asset of the rows that name none"))
    parser.add_argument("--parent", metavar=_("CODE"), help=_("the asset that new assets become part of"))
    parser.add_argument(
        "--no-create", action="store_true", help=_("leave out the rows whose asset is missing")
    )
    parser.add_argument(
        "--dry-run", action="store_true", help=_("say what would be stored, and store nothing")
    )
    parser.add_argument(
        "--skip-bad-rows", action="store_true", help=_("leave out the rows that cannot be read")
    )


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from core.imports.committing import plan_file, store_now
    from core.imports.plans import IMPORTERS, Choices

    with translation.override(arguments.lang), opened(arguments.file) as content:
        site = _site(arguments.site)
        choices = Choices(
            reading=read_options(arguments),
            target=_asset_id(site, arguments.asset),
            parent=_asset_id(site, arguments.parent),
            create_missing=not arguments.no_create,
            skip_bad_rows=arguments.skip_bad_rows,
        )
        try:
            with working(_("Reading the file…")):
                plan = plan_file(None, site, arguments.kind, content, arguments.file.name, choices)
            _print_plan(plan, IMPORTERS[arguments.kind].fields)
            if plan.obstacle:
                raise Refusal(plan.obstacle)
            if plan.rows.rejected and not arguments.skip_bad_rows:
                raise Refusal(
                    _("Some rows cannot be read, so nothing was stored. Fix them, or add --skip-bad-rows.")
                )
            if arguments.dry_run:
                print(_("Dry run: nothing was stored."))
                return
            with working(_("Storing…")):
                source = store_now(plan)
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        print(_("Records stored: %(count)s.") % {"count": source.stored})


def _site(code: str) -> "Site":
    from core.access.models import Site

    if site := Site.objects.filter(code__iexact=code).first():
        return site
    codes = ", ".join(Site.objects.values_list("code", flat=True)) or "–"
    raise Refusal(
        _("There is no site “%(code)s”. The sites are: %(codes)s.") % {"code": code, "codes": codes}
    )


def _asset_id(site: "Site", code: str | None) -> int | None:
    from assets.selectors import asset_by_code

    asset = asset_by_code(site, code) if code else None
    if code and asset is None:
        raise Refusal(_("The site has no asset “%(code)s”.") % {"code": code})
    return asset.pk if asset else None


def _print_plan(plan: "Plan", fields: Mapping[str, Any]) -> None:
    labels = {name: field.label for name, field in fields.items()}
    columns = ", ".join(f"{labels.get(name, name)} ← {column}" for name, column in plan.columns.items())
    print(_("Columns: %(columns)s.") % {"columns": columns})
    for finding in plan.findings[:MOST_LISTED]:
        row = _("Row %(row)s") % {"row": finding.row} + ": " if finding.row else ""
        print(row + with_flag(finding.message, finding.option))
    if len(plan.findings) > MOST_LISTED:
        print(
            _("%(shown)s lines are shown out of %(total)s.")
            % {"shown": MOST_LISTED, "total": len(plan.findings)}
        )
    for label, names in [(_("Assets"), plan.missing_assets), *plan.additions]:
        if names:
            shown = ", ".join(names[:MOST_LISTED]) + ("…" if len(names) > MOST_LISTED else "")
            print(_("%(label)s, also to be added:") % {"label": label}, shown)
    print(_("New records: %(new)s. Already stored: %(known)s.") % {"new": plan.new, "known": plan.known})
