"""In an export of work orders, the time that an order stayed open is not downtime."""

from collections.abc import Container

from django.utils.translation import gettext as _

from core.spreadsheets.problems import Finding
from core.spreadsheets.table import Table
from failures.reading.matching import Matches, other_date_columns

OF_THE_ASSET = "failure stop downtime restored"
OF_THE_ORDER = "created report"


def opening_column(table: Table, matches: Matches) -> int | None:
    """The column that says when each order was raised, if the file is an export of orders."""
    if "failed_at" not in matches:
        return None
    dated = [matches["failed_at"], *other_date_columns(table, matches)]
    openings = [index for index in dated if table.headers[index].wording.says(OF_THE_ORDER)]
    if not openings:
        return None
    # A plant's own log may have "Reported" and "Resolved", and nothing of an order.
    has_orders = "kind" in matches or any(
        header.wording.says("order created priority") for header in table.headers
    )
    return openings[0] if has_orders else None


def date_by_opening(table: Table, matches: Matches, stated: Container[str]) -> None:
    """Beside the date on which an order was raised, its "Start" is that of the work."""
    opening = opening_column(table, matches)
    if opening in (None, matches.get("failed_at")) or "failed_at" in stated or "failed_time" in matches:
        return
    wording = table.headers[matches["failed_at"]].wording
    if opening is not None and wording.says("start") and not wording.says(OF_THE_ASSET):
        matches["failed_at"] = opening


def ends_with_the_order(table: Table, matches: Matches, stated: Container[str]) -> bool:
    """Whether the end of each row is only the closing of its order, unless the row says that the asset was down."""
    if "restored_at" not in matches or "restored_at" in stated or "failed_at" not in matches:
        return False
    end = table.headers[matches["restored_at"]].wording
    if end.says(OF_THE_ASSET):
        return False
    has_order_numbers = any(header.wording.says("order") for header in table.headers)
    return opening_column(table, matches) is not None or (has_order_numbers and end.says("closed"))


def dates_the_failure(table: Table, matches: Matches) -> bool:
    """As Maximo's failure date and SAP's malfunction start do."""
    return table.headers[matches["failed_at"]].wording.says(OF_THE_ASSET)


def open_time_finding(table: Table, index: int, count: int) -> Finding:
    message = _(
        "Column “%(column)s” says when an order was closed, and not how long the asset was down. It was not used "
        "in these rows: %(count)s. If it does end the stop, choose it as the restoration date."
    )
    return Finding(
        "open_time_ignored", None, message % {"column": table.name_of(index), "count": count}, "map"
    )
