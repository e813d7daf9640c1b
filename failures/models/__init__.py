from failures.models.catalogues import Cause, Mode
from failures.models.failures import Failure
from failures.models.imports import Import, Upload
from failures.models.observation import ObservationPeriod, Renewal

__all__ = ["Cause", "Failure", "Import", "Mode", "ObservationPeriod", "Renewal", "Upload"]
