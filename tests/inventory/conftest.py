from decimal import Decimal

import pytest
import time_machine

from core.catalogues.models import Company
from core.catalogues.services import save_entry
from inventory.models import Offer, Part, Store
from inventory.services.parts import save_offer, save_part
from inventory.services.stores import save_store
from inventory.tasks import recompute_stocks
from tests.support import paris


@pytest.fixture
def store(site):
    return save_store(None, Store(site=site), name="Main store")


@pytest.fixture
def part(site, store):
    return save_part(None, Part(site=site), code="BAT", name="Battery", price=Decimal(100))


@pytest.fixture
def supplier(site, part):
    company = save_entry(None, Company(site=site), name="Cells Ltd")
    save_offer(None, Offer(site=site), part=part, supplier=company, lead_days=20)
    return company


@pytest.fixture
def night():
    """Sets the time in Paris, and lets the background job run."""
    with time_machine.travel(paris("2024-01-01 08:00"), tick=False) as traveller:

        def move_to(moment):
            traveller.move_to(paris(str(moment)))
            assert recompute_stocks() == 0

        yield move_to
