from core.numbering.models import Series


def hold_series(site_id: int, name: str) -> Series:
    """Until the transaction ends. A number is thus never lost to a rollback."""
    Series.objects.bulk_create([Series(site_id=site_id, name=name)], ignore_conflicts=True)
    return Series.objects.select_for_update().get(site=site_id, name=name)


def next_number(site_id: int, name: str) -> int:
    series = hold_series(site_id, name)
    series.last += 1
    series.save(update_fields=["last"])
    return series.last
