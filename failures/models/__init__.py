from failures.models.catalogues import Cause, Mode
from failures.models.failures import Failure
from failures.models.observation import ObservationPeriod, Renewal

__all__ = ["Cause", "Failure", "Mode", "ObservationPeriod", "Renewal"]
