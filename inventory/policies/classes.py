from collections.abc import Sequence
from decimal import Decimal


def _class_after(share: Decimal) -> str:
    if share < Decimal("0.8"):
        return "A"
    return "B" if share < Decimal("0.95") else "C"


def abc(values: Sequence[Decimal]) -> list[tuple[str, float]]:
    """For values in falling order: each one's class and cumulative share. The one that crosses 80% is an A."""
    total = sum(values)
    running = Decimal(0)
    ranked = []
    for value in values:
        before = running / total
        running = running + value
        ranked.append(
            (
                _class_after(before),
                float(running / total),
            )
        )
    return ranked
