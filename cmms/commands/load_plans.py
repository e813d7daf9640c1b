import shlex
import sys
from argparse import Namespace

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from cmms.commands.common import Refusal
from cmms.commands.reading import opened
from core.access.models import Site
from workorders.importing.commit import PlanImport, commit_plans, plan_import
from workorders.importing.reading import read_plans


def _agrees(question: str, default: bool) -> bool:
    answer = input(f"{question} [{_('Y/n') if default else _('y/N')}] ").strip().lower()
    return answer[0] in "yo" if answer else default


def load_plans(arguments: Namespace, site: Site) -> None:
    """On a terminal it asks. Otherwise it creates what is missing, and keeps similar names apart."""
    asks, same_as = (
        sys.stdin.isatty() and sys.stdout.isatty() and not arguments.dry_run,
        dict(arguments.same_as),
    )
    with opened(arguments.file) as content:
        file = read_plans(content, arguments.file.name, arguments.sheet, dict(arguments.map))
        for name, other in plan_import(site, file, same_as).suggestions.items() if asks else ():
            if _agrees(
                _("Is “%(name)s” the same asset as “%(other)s”?") % {"name": name, "other": other},
                default=False,
            ):
                same_as[name] = other
        job = plan_import(site, file, same_as)
    _print_findings(job)
    if file.rejected and not arguments.skip_bad_rows:
        raise Refusal(_("Some rows cannot be read, so nothing was stored. Fix them, or add --skip-bad-rows."))
    creates = not arguments.no_create and _offer_missing(job, asks)
    if arguments.dry_run:
        print(
            _("New plans: %(count)s.") % {"count": len(job.new_tasks)},
            _("Dry run: nothing was stored."),
            sep="\n",
        )
        return
    known = len(file.tasks) - len(job.new_tasks)
    try:
        plans = commit_plans(
            None, site, file, arguments.start, same_as, create_missing=creates, skip_bad_rows=True
        )
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None
    print(_("Plans stored: %(count)s.") % {"count": len(plans)})
    if known:
        print(_("Already in the site: %(count)s.") % {"count": known})
    if job.suggestions and creates:
        print(
            _(
                "Similar names are now separate assets. To undo that, edit the asset of each plan, then "
                "retire the slip."
            )
        )


def _print_findings(job: PlanImport) -> None:
    for finding in job.findings:
        print(_("Row %(row)s") % {"row": finding.row} + ": " + finding.message)
    for name, other in job.suggestions.items():
        print(_("To say so, add: %(option)s") % {"option": f"--same-as {shlex.quote(f'{name}={other}')}"})


def _offer_missing(job: PlanImport, asks: bool) -> bool:
    if job.missing_assets:
        print(_("New assets: %(names)s.") % {"names": ", ".join(job.missing_assets)})
    if job.missing_meters:
        print(
            _("New counters: %(names)s.")
            % {"names": ", ".join(f"{name} ({unit})" for name, unit in job.missing_meters)}
        )
    return not (asks and (job.missing_assets or job.missing_meters)) or _agrees(
        _("Create them?"), default=True
    )
