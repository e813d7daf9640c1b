from argparse import ArgumentParser, Namespace
from gettext import gettext as _

from django.utils import translation

from cmms.commands.common import Refusal, open_migrated_installation, working


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help=_("even those whose history has not changed"))


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from analytics.decisions.review import review_plans
    from analytics.indicators.recompute import bring_up_to_date
    from analytics.models import PooledStudy
    from analytics.recommendations.recompute import refresh
    from core.access.models import Site
    from core.jobs.clock import check_clock
    from core.jobs.models import Setback
    from failures.coding.training import train_all
    from inventory.tasks import recompute_stocks
    from workorders.tasks import generate_orders

    if jump := check_clock():
        with translation.override(arguments.lang):
            raise Refusal(f"{jump} {_('If it is right, run `cmms confirm-clock`.')}")
    # What was set aside is tried again.
    Setback.objects.all().delete()
    with working(_("Recomputing…")):
        failed_plans = generate_orders()
        failed_codings = train_all()
        done, failed = bring_up_to_date(everything=arguments.all)
        failed += failed_codings
        if arguments.all:
            PooledStudy.objects.update(stamp="")
        failed += sum(map(refresh, Site.objects.all()))
        failed += recompute_stocks(everything=arguments.all) + review_plans()
    print(_("Assets recomputed: %(count)s.") % {"count": done})
    if failed or failed_plans:
        message = _("%(count)s could not be recomputed: the log above says why.")
        raise Refusal(message % {"count": failed + failed_plans})
