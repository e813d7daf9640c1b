from argparse import ArgumentParser, Namespace

from cmms.commands.common import Refusal, open_migrated_installation, working


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--all", action="store_true", help="even those whose history has not changed")


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from analytics.services import bring_up_to_date

    with working("Recomputing…"):
        done, failed = bring_up_to_date(everything=arguments.all)
    print(f"Assets recomputed: {done}.")
    if failed:
        raise Refusal(f"{failed} could not be recomputed: the log above says why.")
