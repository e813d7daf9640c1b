"""The command's flag for each way out that the reader names."""

import shlex

from django.utils.translation import gettext as _

from core.spreadsheets.problems import Finding


def finding_with_flag(finding: Finding) -> str:
    """A question comes with the very options that answer it."""
    if not finding.field:
        return with_flag(finding.message, finding.option)
    answer = shlex.quote(f"{finding.field}={finding.columns[0]}")
    hint = _(
        "To confirm or change it, use --map %(answer)s with the right column, or --map %(field)s= for none."
    )
    return f"{finding.message} {hint % {'answer': answer, 'field': finding.field}}"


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
        "kind": _("To choose, name the kind in place of auto, and the sheet with --sheet."),
        "direction": _("To say which, use --means kind:=issue or --means kind:=receipt."),
        "within": _("If they are different machines, use --map within=COLUMN."),
        "update": _("To change them, use --update."),
        "spread": _("To spread them over their first interval, use --spread."),
        "by": _("Choose another ranking with --by."),
    } if option else {}  # fmt: skip
    return f"{message} {hints[option]}" if option else message
