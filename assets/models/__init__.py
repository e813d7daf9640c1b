from assets.models.assets import Asset, Criticality, Effect, RedundancyGroup, State, TimeBase
from assets.models.families import Characteristic, Family
from assets.models.items import ComponentType, Fitting, Item
from assets.models.meters import Meter, Reading
from assets.models.past import MergedAsset, Retirement

__all__ = [
    "Asset", "Characteristic", "ComponentType", "Criticality", "Effect", "Family", "Fitting", "Item",
    "MergedAsset", "Meter", "Reading", "RedundancyGroup", "Retirement", "State", "TimeBase",
]  # fmt: skip
