from assets.models.assets import Asset, Criticality, Effect, RedundancyGroup, State, TimeBase
from assets.models.families import Characteristic, Family
from assets.models.items import ComponentType, Fitting, Item
from assets.models.meters import Meter, Reading

__all__ = [
    "Asset", "Characteristic", "ComponentType", "Criticality", "Effect", "Family", "Fitting", "Item", "Meter",
    "Reading", "RedundancyGroup", "State", "TimeBase",
]  # fmt: skip
