from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.utils import translation
from django.utils.translation import gettext as _

from cmms.commands.common import Refusal, open_migrated_installation, working
from cmms.commands.reading import add_reading_arguments, opened, pair, read_options
from failures.reading.hints import with_flag

if TYPE_CHECKING:
    from failures.importing.plan import ImportPlan

MOST_FINDINGS = 40


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind", metavar="KIND", choices=["failures", "plans"], help="what the file holds: failures or plans"
    )
    add_reading_arguments(parser)
    parser.add_argument("--site", metavar="CODE", required=True)
    parser.add_argument("--asset", metavar="CODE", help="the asset of the rows that name none")
    parser.add_argument("--dry-run", action="store_true", help="say what would be stored, and store nothing")
    parser.add_argument("--skip-bad-rows", action="store_true", help="leave out the rows that cannot be read")

    plans = parser.add_argument_group("plans, which are first due on the date of --from (default: today)")
    plans.add_argument(
        "--same-as",
        metavar="NAME=ASSET",
        type=pair,
        action="append",
        default=[],
        help="a name that is a slip for another",
    )
    plans.add_argument(
        "--no-create", action="store_true", help="leave out the rows whose asset or counter is missing"
    )


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from assets.selectors import asset_by_code
    from core.access.models import Site
    from failures.importing.commit import commit_import
    from failures.importing.plan import plan_import, read_for_site

    with translation.override(arguments.lang):
        site = Site.objects.filter(code__iexact=arguments.site).first()
        if site is None:
            codes = ", ".join(Site.objects.values_list("code", flat=True)) or "–"
            raise Refusal(
                _("There is no site “%(code)s”. The sites are: %(codes)s.")
                % {"code": arguments.site, "codes": codes}
            )
        if arguments.kind == "plans":
            from cmms.commands.load_plans import load_plans

            load_plans(arguments, site)
            return
        target = asset_by_code(site, arguments.asset) if arguments.asset else None
        if arguments.asset and target is None:
            raise Refusal(_("The site has no asset “%(code)s”.") % {"code": arguments.asset})
        options = read_options(arguments)
        with opened(arguments.file) as content, working(_("Reading the file…")):
            plan = plan_import(
                site, read_for_site(site, content, arguments.file.name, options), options, target
            )
        _print_findings(plan)
        if plan.file.rows.rejected and not arguments.skip_bad_rows:
            raise Refusal(
                _("Some rows cannot be read, so nothing was stored. Fix them, or add --skip-bad-rows.")
            )
        _print_outcome(plan)
        if arguments.dry_run:
            print(_("Dry run: nothing was stored."))
            return
        try:
            with working(_("Storing…")):
                record = commit_import(None, plan, skip_bad_rows=True)
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        print(_("Failures stored: %(count)s.") % {"count": record.failures_created})


def _print_findings(plan: "ImportPlan") -> None:
    findings = plan.file.findings_by_importance
    for finding in findings[:MOST_FINDINGS]:
        row = _("Row %(row)s") % {"row": finding.row} + ": " if finding.row else ""
        print(row + with_flag(finding.message, finding.option))
    if len(findings) > MOST_FINDINGS:
        print(
            _("%(shown)s lines are shown out of %(total)s.")
            % {"shown": MOST_FINDINGS, "total": len(findings)}
        )


def _print_outcome(plan: "ImportPlan") -> None:
    if plan.missing_assets:
        print(_("New assets: %(names)s.") % {"names": ", ".join(plan.missing_assets)})
    print(
        _("New failures: %(new)s. Already stored: %(known)s.")
        % {"new": plan.new_failures, "known": plan.already_stored}
    )
