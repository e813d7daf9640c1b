"""The live state: good, degraded or down, from open failures and rolled up the tree."""

from collections.abc import Iterable

from django.db.models import Q

from assets.models import Asset, Effect, State


def set_own_state(asset_id: int, state: State) -> None:
    """Call it after `history_changed`, which locks the asset and its ancestors."""
    if Asset.objects.filter(pk=asset_id).exclude(own_state=state).update(own_state=state):
        refresh_states([asset_id])


def refresh_states(asset_ids: Iterable[int | None]) -> None:
    """Of these assets, then of each ancestor for as long as something changes."""
    for pk in asset_ids:
        while pk:
            parent, own, former = Asset.objects.values_list("parent", "own_state", "state").get(pk=pk)
            state = State.DOWN if own == State.DOWN else _worst(own, _caused_by_children(pk))
            if state == former:
                break
            Asset.objects.filter(pk=pk).update(state=state)
            pk = parent


def _worst(*states: str) -> str:
    return max(states, key=State.values.index)


def _caused_by_children(pk: int) -> str:
    children = Asset.objects.filter(parent=pk, retired_at=None).exclude(effect=Effect.NONE).order_by()
    troubled = list(children.exclude(state=State.GOOD).values_list("state", "redundancy_group").distinct())
    for state, group in troubled:
        stands_in = group and children.filter(~Q(state=State.DOWN), redundancy_group=group).exists()
        if state == State.DOWN and not stands_in:
            return State.DOWN
    return State.DEGRADED if troubled else State.GOOD
