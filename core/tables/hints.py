"""The command's flag for each way out that the reader names."""

from django.utils.translation import gettext as _


def with_flag(message: str, option: str | None) -> str:
    hints = {
        "map": _("To name the columns yourself, use --map FIELD=COLUMN."),
        "dates": _("To say which comes first, use --dates dmy or --dates mdy."),
        "decimal": _("To say which is the decimal mark, use --decimal , or --decimal ."),
        "unit": _("For another unit, use --unit min or --unit d."),
        "sheet": _("To choose the sheet, use --sheet NAME."),
        "only": _("To keep some rows only, use --only COLUMN=VALUE."),
        "period": _("The period is set with --from and --until."),
        "same_as": _("If they are the same, use --same-as NAME=OTHER."),
        "means": _("To say what a code means, use --means FIELD:CODE=MEANING."),
        "by": _("Choose another ranking with --by."),
    } if option else {}  # fmt: skip
    return f"{message} {hints[option]}" if option else message
