"""The two scales, from 1 to 4, that the criticality matrix and the FMECA share."""

from bisect import bisect_right

FAILURES_A_YEAR = (1, 4, 12)
DOWNTIME_HOURS = (1, 8, 72)
# For a sheet's criticality: none, minor, major, critical.
SHEET_CLASSES = (0, 1, 3, 4)


def frequency_class(failures_a_year: float) -> int:
    return 1 + bisect_right(FAILURES_A_YEAR, failures_a_year)


def severity_class(mean_downtime: float | None, worst_sheet: int) -> int | None:
    """The worse of what its stops last and of what its sheets say."""
    by_downtime = 0 if mean_downtime is None else 1 + bisect_right(DOWNTIME_HOURS, mean_downtime)
    return max(by_downtime, SHEET_CLASSES[worst_sheet]) or None
