from failures.models.failures import Failure
from failures.models.imports import Import, Upload
from failures.models.observation import ObservationPeriod, Renewal

__all__ = ["Failure", "Import", "ObservationPeriod", "Renewal", "Upload"]
