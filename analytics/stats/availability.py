"""The share of time that an asset is up. Every availability that Fanal shows is computed here."""


def availability(*, up: float | None, down: float | None) -> float | None:
    """Up ÷ (up + down), in one unit of time.

    With the MTBF and the MTTR it is the intrinsic availability, and with the logistic delay added to the
    MTTR the operational one.
    """
    if up is None or down is None or not up + down:
        return None
    return up / (up + down)


def observed_availability(
    *, uptime: float | None, downtime: float | None, opens_with_outage: bool
) -> float | None:
    """Records that hold nothing but the outage which opens them show no availability, good or bad."""
    if opens_with_outage and not uptime:
        return None
    return availability(up=uptime, down=downtime)
