from django.conf import settings
from rest_framework.throttling import UserRateThrottle


class PersonalRate(UserRateThrottle):
    """Counted in each web process apart, so that it needs neither Redis nor a write."""

    def get_rate(self) -> str | None:
        return f"{settings.API_CALLS_A_MINUTE}/min" if settings.API_CALLS_A_MINUTE else None
