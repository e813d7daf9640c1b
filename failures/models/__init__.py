from failures.models.catalogues import Cause, Mode
from failures.models.coding import Coding, CodingAnswer, Suggestion
from failures.models.failures import Failure
from failures.models.observation import ObservationPeriod, Renewal

__all__ = ["Cause", "Coding", "CodingAnswer", "Failure", "Mode", "ObservationPeriod", "Renewal", "Suggestion"]
