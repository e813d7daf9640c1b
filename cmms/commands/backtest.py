import json
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from gettext import gettext as _
from pathlib import Path

from django.utils import translation

from cmms.commands.common import Refusal, working
from cmms.commands.reading import opened
from cmms.presentation import set_up_without_database


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar=_("FILE"), type=Path, help=_("one row a part, one column a period, oldest first")
    )
    parser.add_argument("--lead-time", metavar="N", type=int, default=1, help=_("in periods (default: 1)"))
    parser.add_argument(
        "--service", metavar="S", type=float, default=0.95, help=_("service level (default: 0.95)")
    )
    parser.add_argument(
        "--warm-up", metavar="N", type=int, default=12, help=_("periods only learnt from (default: 12)")
    )
    parser.add_argument("--sheet", metavar=_("NAME"), help=_("default: the sheet that looks like the data"))
    parser.add_argument("--decimal", choices=[",", "."], metavar=_("MARK"), help=_("a comma or a point"))
    parser.add_argument("--json", action="store_true", help=_("print JSON"))


def run(arguments: Namespace) -> None:
    set_up_without_database()
    with translation.override(arguments.lang):
        _run(arguments)


def _run(arguments: Namespace) -> None:
    from inventory import backtesting
    from inventory.demand_table import read_demand
    from inventory.policies.backtest import backtest

    lead = arguments.lead_time
    level = arguments.service
    warm_up = arguments.warm_up
    if not 0 < level < 1:
        raise Refusal(_("--service is a share between 0 and 1, such as 0.95."))
    if lead < 1 or warm_up < 2:
        raise Refusal(_("--lead-time must be 1 or more, and --warm-up 2 or more."))
    with opened(arguments.file) as content, working(_("Reading the file…")):
        table = read_demand(content, arguments.sheet, arguments.decimal)
    parts, periods = table.demand.shape
    if periods < warm_up + lead:
        message = _("The file has %(periods)s periods, and the warm-up and the lead time need %(needed)s.")
        raise Refusal(message % {"periods": periods, "needed": warm_up + lead})
    scores = backtest([table.demand], lead, level, warm_up)
    if arguments.json:
        rules = {name: asdict(score) for name, score in scores.items()}
        print(json.dumps({"parts": parts, "parts_left_out": table.left_out, "rules": rules}, indent=2))
        return
    print(backtesting.verdict_of(scores, level), end="\n\n")
    for name, *figures in [map(str, backtesting.HEADINGS), *backtesting.rows_of(scores)]:
        print(
            f"{name:<12}"
            + "".join(
                f"{figure:>{len(str(title)) + 4}}"
                for figure, title in zip(figures, backtesting.HEADINGS[1:], strict=True)
            )
        )
    counts = _("Parts tested: %(parts)s. Left out for a missing period: %(others)s.")
    print("", counts % {"parts": parts, "others": table.left_out}, backtesting.LEGEND, sep="\n")
