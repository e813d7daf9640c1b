"""A counter's replacement or roll-over is one event, carried by the first reading that follows it."""

from django.db.models import Q
from django.utils.translation import gettext as _

from assets.models import Reading
from core import formats
from core.records import refuse

CHANGE_FIELDS = ["change", "started_from"]


def reading_after(reading: Reading) -> Reading | None:
    later = Q(at__gt=reading.at) | Q(at=reading.at, pk__gt=reading.pk)
    return Reading.objects.filter(later, meter=reading.meter_id, voided_at=None).first()


def reading_before(reading: Reading) -> Reading | None:
    earlier = Q(at__lt=reading.at) | Q(at=reading.at, pk__lt=reading.pk)
    return Reading.objects.filter(earlier, meter=reading.meter_id, voided_at=None).last()


def tell_one_change(reading: Reading, following: Reading) -> bool:
    """Whether both report a change, and may well have been read on the same new counter."""
    if not (reading.change and following.change) or reading.is_another_change:
        return False
    start = following.started_from
    if start is not None and reading.started_from not in (None, start):
        return False
    return (start or 0) <= reading.value <= following.value


def move_change(*, to: Reading, following: Reading) -> None:
    """For two readings that tell one change. Neither is saved."""
    if to.change != following.change:
        message = _(
            "The reading of %(moment)s says of the counter: “%(change)s”. Choose the same if it is the same "
            "event. Otherwise say that the counter was changed again."
        )
        moment = formats.moment(following.at.astimezone(to.meter.site.zone))
        raise refuse("change", message, moment=moment, change=following.get_change_display())
    if to.started_from is None:
        to.started_from = following.started_from
    following.change = ""
    following.started_from = None


def take_change_from_next(reading: Reading) -> Reading | None:
    """For a stored reading that was typed late. It gives the one that no longer carries the change."""
    following = reading_after(reading) if reading.change else None
    if following is None or not tell_one_change(reading, following):
        return None
    move_change(to=reading, following=following)
    Reading.objects.bulk_update([reading, following], CHANGE_FIELDS)
    return following


def hand_on_change(reading: Reading, *, was_changed: bool | None) -> None:
    """From a reading that no longer counts. The counter may have been changed, though its value was misread."""
    following = reading_after(reading) if reading.change else None
    if following is None or following.change:
        return
    if was_changed is None:
        was_changed = _shows_change(reading, following)
    if was_changed:
        Reading.objects.filter(pk=following.pk).update(
            change=reading.change, started_from=reading.started_from
        )


def _shows_change(reading: Reading, following: Reading) -> bool:
    previous = reading_before(reading)
    if previous is None or following.value < previous.value:
        return True
    if reading.change == Reading.Change.ROLLED_OVER or following.value < (reading.started_from or 0):
        return False
    raise refuse(
        "was_changed",
        _("The readings on either side fit one counter as well as two. Say whether it was really replaced."),
    )
