"""The language of a command. It is needed before Django has settings, so Python's own gettext reads the catalogue."""

import errno
import gettext
import os
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from gettext import gettext as _

from cmms.presentation import LANGUAGE_CODE, LANGUAGES, LOCALE_PATHS

CODES = [code for code, _name in LANGUAGES]


def gettext_noop(text: str) -> str:
    return text


# argparse translates these, and Python ships no catalogue for them.
ARGPARSE_MESSAGES = [
    gettext_noop("usage: "),
    gettext_noop("positional arguments"),
    gettext_noop("%(heading)s:"),
    gettext_noop("show this help message and exit"),
    gettext_noop("%(prog)s: error: %(message)s\n"),
    gettext_noop("argument %(argument_name)s: %(message)s"),
    gettext_noop("the following arguments are required: %s"),
    gettext_noop("unrecognized arguments: %s"),
    gettext_noop("expected one argument"),
    gettext_noop("expected at least one argument"),
    gettext_noop("ignored explicit argument %r"),
    gettext_noop("ambiguous option: %(option)s could match %(matches)s"),
    gettext_noop("invalid choice: %(value)r (choose from %(choices)s)"),
    gettext_noop("invalid %(type)s value: %(value)r"),
]
# The system words them in English, whatever the language.
SYSTEM_REASONS = {
    errno.EACCES: gettext_noop("Permission denied"),
    errno.EADDRINUSE: gettext_noop("Address already in use"),
    errno.EADDRNOTAVAIL: gettext_noop("This machine has no such address"),
    errno.EISDIR: gettext_noop("It is a folder"),
    errno.ENOENT: gettext_noop("No such file or directory"),
    errno.ENOSPC: gettext_noop("No space left on device"),
    errno.ENOTDIR: gettext_noop("Part of the path is not a folder"),
    errno.EROFS: gettext_noop("Read-only file system"),
}


def reason_of(error: OSError) -> str:
    known = SYSTEM_REASONS.get(error.errno or 0)
    return _(known) if known else error.strerror or str(error)


def add_language_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--lang", choices=CODES, help=_("language of the output (default: CMMS_LANG, or en)"))


def split_language(arguments: Sequence[str]) -> tuple[str, list[str]]:
    """The language asked for, and the other arguments. The command's own parser refuses a wrong one."""
    # Any shorter, it could be another option of the command.
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--lang", "--lan", "--la", nargs="?")
    known, others = parser.parse_known_args(arguments)
    usual = os.environ.get("CMMS_LANG", "")[:2].lower()
    return next(code for code in (known.lang, usual, LANGUAGE_CODE) if code in CODES), others


@contextmanager
def speaking(language: str) -> Iterator[None]:
    former_language = os.environ.get("LANGUAGE")
    former_domain = gettext.textdomain()
    os.environ["LANGUAGE"] = language
    gettext.bindtextdomain("django", LOCALE_PATHS[0])
    gettext.textdomain("django")
    try:
        yield
    finally:
        gettext.textdomain(former_domain)
        del os.environ["LANGUAGE"]
        if former_language is not None:
            os.environ["LANGUAGE"] = former_language
