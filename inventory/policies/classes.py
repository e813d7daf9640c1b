from collections.abc import Sequence
from decimal import Decimal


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
                "A" if before < Decimal("0.8") else "B" if before < Decimal("0.95") else "C",
                float(running / total),
            )
        )
    return ranked
