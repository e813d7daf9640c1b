"""Stock, purchases, work orders, failures, meters and plans, typed together into one site."""

import pytest

from tests.corrections.machine import check_stories
from tests.corrections.meter_story import MeterStory
from tests.corrections.plan_story import PlanStory
from tests.corrections.purchase_story import PurchaseStory
from tests.corrections.stock_story import StockStory
from tests.corrections.work_story import WorkStory

pytestmark = [pytest.mark.django_db, pytest.mark.slow]


def test_the_same_facts_give_the_same_figures_however_they_are_typed():
    check_stories(StockStory, PurchaseStory, WorkStory, MeterStory, PlanStory, examples=6, steps=30)
