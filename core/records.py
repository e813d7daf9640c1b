"""What services share when they write a record."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, TypeVar
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from core.database.refusals import SearchTooLong
from core.text import fold

Record = TypeVar("Record", bound=models.Model)
LONGEST_SEARCH = 10_000
Item = TypeVar("Item")
Changes = dict[str, tuple[Any, Any]]
# A phone's clock may be a little ahead of the server's.
CLOCK_DRIFT = timedelta(minutes=5)


class Conflict(ValidationError):
    """The request was sound, but the record has changed or is no longer in a state that allows it."""


def locked(record: Record) -> Record:
    """A fresh copy, held until the transaction ends. SQLite already lets one writer in at a time."""
    return record.__class__._default_manager.select_for_update(no_key=True).get(pk=record.pk)


def assign(record: models.Model, values: Mapping[str, Any]) -> Changes:
    """Set the fields, and give each that changed with its old and new value."""
    changes = {}
    for name, value in values.items():
        old = getattr(record, name, None)
        if old != value:
            changes[name] = (old, value)
            setattr(record, name, value)
    return changes


def as_new(changes: Changes) -> Changes:
    """A new record's defaults are no former values."""
    return {name: (None, new) for name, (_default, new) in changes.items()}


def refuse(field: str, message: object, **values: object) -> ValidationError:
    """A refusal that a form shows beside its field, and the API under its key."""
    return ValidationError({field: str(message) % values if values else str(message)})


def check_same_site(record: Any, *names: str) -> None:
    for name in names:
        if (related := getattr(record, name)) and related.site_id != record.site_id:
            raise refuse(name, _("This belongs to another site."))


def check_past(**moments: datetime | None) -> None:
    for name, moment in moments.items():
        if moment and moment.year <= 1900:
            raise refuse(name, _("Check the year."))
        if moment and moment > timezone.now() + CLOCK_DRIFT:
            raise refuse(name, _("This is in the future."))


def no_earlier_than(moment: datetime, floor: datetime | None) -> datetime:
    """A form gives minutes only, so a time within the minute of an earlier step is taken to follow it."""
    return floor if floor and floor.replace(second=0, microsecond=0) <= moment < floor else moment


def check_years(**days: date | None) -> None:
    for name, day in days.items():
        if day and not 1800 < day.year < 2200:
            raise refuse(name, _("Check the year."))


def check_version(record: Any, seen: int | None) -> None:
    """`seen` is the version that the editor started from. A script may leave it out."""
    if seen is not None and seen != record.version:
        raise Conflict({"version": _("Someone else has changed this record since you opened it.")})


def filed_once(
    records: QuerySet[Record], client_id: UUID | None, create: Callable[[], Record]
) -> tuple[Record, bool]:
    """The record, and whether it is new. A `client_id` seen before, even this instant, gives the first back."""
    earlier = records.filter(client_id=client_id) if client_id else records.none()
    if first := earlier.first():
        return first, False
    try:
        with transaction.atomic():
            return create(), True
    except (IntegrityError, ValidationError):
        # The loser of a race may be refused for clashing with its own twin.
        if first := earlier.all().first():
            return first, False
        raise


def search_text(*parts: object) -> str:
    """For a record's `search` column: SQLite cannot compare accented letters without case."""
    return fold(" ".join(str(part) for part in parts if part))


def matching(words: str, *columns: str) -> Q:
    """Every word is in one of the search columns."""
    if len(words) > LONGEST_SEARCH:
        raise SearchTooLong
    found = Q()
    for word in fold(words).split()[:10]:
        found &= Q(*((f"{column}__contains", word) for column in columns or ("search",)), _connector=Q.OR)
    return found


def chunks(items: Sequence[Item], size: int = 900) -> Iterator[Sequence[Item]]:
    """Few enough at a time for the parameters of one query."""
    for start in range(0, len(items), size):
        yield items[start : start + size]
