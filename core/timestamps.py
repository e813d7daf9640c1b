from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def from_timestamp(seconds: float) -> datetime:
    """In UTC. On Windows, `datetime.fromtimestamp` refuses a time before 1970, and lighthouses are older."""
    return EPOCH + timedelta(seconds=seconds)
