"""Paging that costs the same however long the list is."""

from functools import cached_property
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet

ROWS_A_PAGE = 25
COUNTED_AHEAD = 1000


class ShortSightedPaginator(Paginator[Any]):
    """It counts only so far beyond the page that is asked for."""

    def __init__(self, records: QuerySet[Any], number: int) -> None:
        super().__init__(records, ROWS_A_PAGE)
        self.records = records
        self.horizon = (number - 1) * ROWS_A_PAGE + COUNTED_AHEAD

    @cached_property
    def _found(self) -> int:
        return self.records.order_by().values("pk")[: self.horizon + 1].count()

    @cached_property
    def count(self) -> int:
        return min(self._found, self.horizon)

    @property
    def has_more(self) -> bool:
        return self._found > self.horizon


def page_of(records: QuerySet[Any], asked: str | None) -> Page[Any]:
    number = max(int(asked), 1) if asked and asked.isdecimal() and len(asked) < 10 else 1
    return ShortSightedPaginator(records, number).get_page(number)
