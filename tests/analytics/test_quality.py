import pytest

from failures.models import Cause, Failure
from tests.support import TRANSFORMER, fail, load, submit, words

pytestmark = pytest.mark.django_db


def test_each_flaw_is_listed_and_goes_once_it_is_put_right(site, pump, cast, browse, api):
    def flawed():
        found = api(cast.supervisor).get(f"/api/v1/sites/{site.pk}/quality/").json()
        return {
            topic: [flaw["failure"] for flaw in each["results"]]
            for topic, each in found.items()
            if each["count"]
        }

    doubtful = list(
        load(site, TRANSFORMER, pump).failures.filter(source_row__in=[3, 5]).values_list("pk", flat=True)
    )
    load(
        site,
        "asset,failed_at,downtime (h),cause\nFan,2024-01-01 08:00,2,Belt\nFan,2024-01-01 "
        "08:00,2,Belt\nFan,2024-02-01 08:00,5,Belt\nFan,2024-02-01 09:00,1,",
    )
    _first, twin, _long, inside = (
        Failure.objects.filter(asset__name="Fan").order_by("pk").values_list("pk", flat=True)
    )
    forgotten = fail(Failure.objects.get(pk=twin).asset, "2024-02-01 13:00").pk
    assert flawed() == {
        "dates": doubtful,
        "overlaps": [inside],
        "duplicates": [twin],
        "causes": [inside],
        "unclosed": [forgotten],
    }
    client, url = browse(cast.supervisor), f"/sites/{site.pk}/quality/"
    assert "The stated uptime is 312 h" in words(client.get(url))
    client.post(url, {"failures": doubtful, "accept": "dates"})
    client.post(url, {"failures": [inside], "accept": "overlaps"})
    assert submit(client, f"/failures/{twin}/void/?back={url}", reason="Twice").url == url
    submit(client, f"/failures/{forgotten}/repair/", restored_at_date="2024-02-02", restored_at_time="08:00")
    client.post(url, {"failures": [inside, forgotten], "cause": Cause.objects.filter(site=site).first().pk})
    assert flawed() == {}
