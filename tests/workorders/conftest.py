from datetime import date
from decimal import Decimal

import pytest
import time_machine

from assets.models import Family
from assets.services.assets import create_asset
from assets.services.items import component_type
from core.catalogues.services import save_entry
from tests.support import paris
from workorders.models import Rate
from workorders.services.orders import create_order
from workorders.services.progress import move_order
from workorders.services.settings import set_figure
from workorders.tasks import generate_orders


@pytest.fixture
def clock():
    """Sets the time in Paris and lets the scheduler run, unless it is said to be down."""
    with time_machine.travel(paris("2024-01-01 08:00"), tick=False) as traveller:

        def move_to(moment, scheduler=True):
            traveller.move_to(paris(str(moment)))
            if scheduler:
                assert generate_orders() == 0

        yield move_to


@pytest.fixture
def rate(site):
    return set_figure(None, Rate, site, valid_from=date(2020, 1, 1), hourly=Decimal(40))


@pytest.fixture
def planned(pump, cast):
    def make(asset=pump, **values):
        order = create_order(
            cast.supervisor, asset, **{"title": "Fix it", "assignees": [cast.technician], **values}
        )
        return move_order(cast.supervisor, order, "planned")

    return make


@pytest.fixture
def battery(site):
    return component_type(site, "Battery")


@pytest.fixture
def buoys(site):
    family = save_entry(None, Family(site=site), name="Buoys")
    return [create_asset(None, site, code=f"B{n}", name=f"Buoy {n}", family=family) for n in (1, 2, 3)]
