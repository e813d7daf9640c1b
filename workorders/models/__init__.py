from workorders.models.costs import Budget, Capacity, Charge, Rate
from workorders.models.feeds import Feed
from workorders.models.orders import OrderLine, Step, WorkOrder
from workorders.models.parts import OrderPart
from workorders.models.plans import Occurrence, Plan, PlanMember, PlanStep
from workorders.models.requests import WorkRequest

__all__ = [
    "Budget", "Capacity", "Charge", "Feed", "Occurrence", "OrderLine", "OrderPart", "Plan", "PlanMember", "PlanStep",
    "Rate", "Step", "WorkOrder", "WorkRequest",
]  # fmt: skip
