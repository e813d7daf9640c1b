from argparse import ArgumentParser, Namespace
from gettext import gettext as _

from cmms.commands.common import Refusal, open_migrated_installation


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("user", metavar=_("USER"), help=_("the user name"))
    parser.add_argument(
        "--name",
        metavar=_("NAME"),
        default="cmms token",
        help=_("what the token is for, as the account page lists it"),
    )


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from core.access.models import User
    from core.access.services.tokens import create_token

    user = User.objects.meant_by(arguments.user)
    if user is None or not user.is_active:
        raise Refusal(_("There is no active user “%(name)s”.") % {"name": arguments.user})
    print(create_token(None, user, arguments.name[:100]))
