import random

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from assets.models import Asset
from assets.services.assets import create_asset, update_asset
from assets.services.retiring import reinstate_asset, retire_asset
from failures.models import Failure
from failures.services.failures import update_failure, void_failure
from tests.support import fail, words

pytestmark = pytest.mark.django_db


def state(asset):
    return Asset.objects.get(pk=asset.pk).state


def test_a_lighthouse_stays_up_on_its_standby(site, cast, browse):
    coast = create_asset(None, site, code="C", name="Coast")
    lighthouse = create_asset(None, site, code="L", name="Lighthouse", parent=coast, effect="none")
    main, standby = (
        create_asset(
            None, site, code=name, name=name, parent=lighthouse, effect="redundant", redundancy_group="Lights"
        )
        for name in ("Main", "Standby")
    )
    first = fail(main, "2024-01-01")
    assert (state(main), state(lighthouse), state(coast)) == ("down", "degraded", "good")
    assert "Coast C Failure below" in words(browse(cast.requester).get(f"/sites/{site.pk}/assets/"))
    second = fail(standby, "2024-01-02")
    assert state(lighthouse) == "down"
    void_failure(None, second, "Wrong light")
    retire_asset(None, standby)
    assert state(lighthouse) == "down", "a retired standby stands in for nothing"
    update_failure(None, first, restored_at=timezone.now())
    assert state(lighthouse) == "good"


def expected(asset, assets, failures):
    own = [failure.stopped for failure in failures if failure.asset_id == asset.pk]
    groups = {}
    for child in assets:
        if child.parent_id == asset.pk and child.effect != "none" and not child.retired_at:
            groups.setdefault(child.redundancy_group_id or -child.pk, []).append(
                expected(child, assets, failures)
            )
    if any(own) or any(set(states) == {"down"} for states in groups.values()):
        return "down"
    return "degraded" if own or any(set(states) != {"good"} for states in groups.values()) else "good"


@pytest.mark.parametrize("seed", range(3))
def test_after_any_changes_the_stored_state_is_that_of_the_open_failures(site, seed):
    draw = random.Random(seed)
    for step in range(70):
        assets, failures = (
            list(Asset.objects.order_by("pk")),
            list(Failure.objects.standing().filter(is_open=True)),
        )
        assert [asset.state for asset in assets] == [expected(asset, assets, failures) for asset in assets], (
            step
        )
        one, other = (draw.choice(assets) if assets else None for _each in range(2))
        place = {
            "parent": other,
            "effect": draw.choice(["needed", "redundant", "redundant", "none"]),
            "redundancy_group": "G",
        }
        action = (
            draw.choice(["add", "fail", "fail", "restore", "move", "repoint", "retire", "reinstate"])
            if step > 8
            else "add"
        )
        try:
            if action == "add":
                create_asset(None, site, code=f"A{step}", name="A", **place)
            elif action == "fail":
                fail(one, "2024-01-01", stopped=draw.random() < 0.7)
            elif action == "move":
                update_asset(None, one, **place)
            elif action in ("retire", "reinstate"):
                (retire_asset if action == "retire" else reinstate_asset)(None, one)
            elif failures:
                change = {"restored_at": timezone.now()} if action == "restore" else {"asset": one}
                update_failure(None, draw.choice(failures), **change)
        except ValidationError:
            continue
