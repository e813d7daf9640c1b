from tests.workorders.conftest import clock, planned, rate

__all__ = ["clock", "planned", "rate"]
