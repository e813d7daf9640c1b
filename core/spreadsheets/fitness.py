"""Whether a column's values could be read as a field's."""

from core.spreadsheets import dates
from core.spreadsheets.fields import Shape
from core.spreadsheets.profiles import Profile

DATE_WORDS = "date day start end created closed restored restart due commissioned last next"


def _dates(column: Profile) -> float:
    """A number such as 45123 is a date only under a header that says so."""
    if column.wording.says(DATE_WORDS) or column.header.key.endswith(("at", "on")):
        return max(
            column.dated, column.share(lambda cell: dates.looks_like_date(cell) or dates.is_serial(cell))
        )
    return column.dated


def fitting_share(shape: Shape, column: Profile) -> float:
    if not column.values:
        return 0.0
    match shape:
        case "number":
            return column.numeric
        case "hours" | "duration":
            return column.timed
        case "day" | "moment" | "date":
            return _dates(column)
        case "time":
            return column.share(dates.looks_like_time)
        case "yes_no":
            return column.yes_or_no
    return 1 - column.dated
