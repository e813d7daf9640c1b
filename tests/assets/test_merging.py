from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db.models import UniqueConstraint

from assets.models import Asset
from assets.registries import MERGE_RULES
from assets.services.assets import create_asset, update_asset
from assets.services.merging import links_to_assets, merge_assets
from assets.services.meters import create_meter, record_reading
from assets.services.retiring import retire_asset
from core.access.services.sites import update_site
from tests.cmms.records import records_of
from tests.support import fail, paris, stored_study, submit, words
from tests.workorders import conftest
from tests.workorders.doing import due_dates, finish
from workorders.scheduling.outlook import outlooks_of
from workorders.services.plans import create_plan

pytestmark = pytest.mark.django_db
clock = conftest.clock
buoys = conftest.buoys


@pytest.fixture
def twin(site):
    return create_asset(None, site, code="P-1", name="Pump, feed", maker="Sulzer")


def counter(asset, readings, unit="h"):
    meter = create_meter(None, asset, name="Hours", unit=unit)
    for day, (value, change) in readings.items():
        record_reading(None, meter, at=paris(f"2024-01-{day:02}"), value=Decimal(value), change=change)
    return meter


def can_clash(link):
    meta = link.model._meta
    unique = [each.fields for each in meta.constraints if isinstance(each, UniqueConstraint)]
    return meta.get_field(link.field).unique or any(
        link.field in names for names in (*unique, *meta.unique_together)
    )


def test_every_relation_that_can_clash_has_a_rule():
    unresolved = [
        link.key
        for link in links_to_assets()
        if can_clash(link) and not link.rule.prepare and link.rule.twins_by is None
    ]
    assert unresolved == []


def test_every_relation_to_an_asset_is_found():
    relations = [
        each
        for each in Asset._meta.get_fields(include_hidden=True)
        if each.auto_created and not each.concrete
    ]
    expected = {
        f"{each.related_model._meta.label}.{each.field.name}" for each in relations if not each.many_to_many
    }
    assert expected | set(MERGE_RULES) <= {link.key for link in links_to_assets()}


def test_a_record_of_every_kind_follows_the_merge(site, pump, twin, cast):
    records_of(site, pump, cast)
    caches = {"Indicators", "PooledStudy", "PooledMember", "Recommendation_assets"}
    links = [link for link in links_to_assets() if link.model.__name__ not in caches | {"MergedAsset"}]
    before = {link.key: link.records_of(pump).count() + link.records_of(twin).count() for link in links}
    merge_assets(None, twin, duplicate=pump)
    assert {link.key: link.records_of(twin).count() for link in links} == before
    assert sum(map(bool, before.values())) > 10


def test_both_histories_make_one_study(clock, site, pump, twin):
    clock("2024-01-11")
    update_site(None, site, recording_since=paris("2024-01-01"))
    fail(pump, "2024-01-03", "2024-01-04")
    fail(twin, "2024-01-10")
    stored_study(twin)
    asset = merge_assets(None, pump, duplicate=twin).asset
    study = stored_study(asset)
    assert (study.total.failures, study.clock_uptime, asset.state) == (2, 8 * 24, "down")


def test_the_page_previews_before_it_merges(pump, twin, cast, browse):
    fail(twin, "2024-01-03", "2024-01-04")
    client = browse(cast.supervisor)
    url = f"/assets/{pump.pk}/merge/"
    preview = words(submit(client, url, duplicate_text="P-1"))
    assert "Failures 1 Added to the dossier Maker Sulzer" in preview
    assert "not kept Name Pump, feed" in preview
    assert Asset.objects.count() == 2
    client.post(url, {"duplicate": twin.pk, "previewed": twin.pk})
    assert Asset.objects.get().maker == "Sulzer"


@pytest.mark.parametrize(("dry_run", "left"), [(True, 2), (False, 1)])
def test_the_api_merges_unless_it_is_a_dry_run(pump, twin, cast, api, dry_run, left):
    answer = api(cast.supervisor).post(
        f"/api/v1/assets/{pump.pk}/merge/", {"duplicate": twin.pk, "dry_run": dry_run}
    )
    assert (answer.json()["taken"], Asset.objects.count()) == ({"Maker": "Sulzer"}, left)


def test_the_duplicates_label_opens_the_asset(pump, twin, cast, browse):
    merge_assets(None, pump, duplicate=twin)
    assert browse(cast.technician).get(twin.get_absolute_url()).url == pump.get_absolute_url()


def test_the_dossier_tells_the_story_of_both(pump, twin, cast, browse):
    update_asset(None, twin, name="Misnamed")
    merge_assets(None, pump, duplicate=twin)
    story = words(browse(cast.supervisor).get(f"/assets/{pump.pk}/dossier/"))
    assert "Duplicate merged into this asset" in story
    assert "Pump, feed → Misnamed" in story


def test_meters_of_one_name_become_one(pump, twin):
    meter = counter(pump, {1: (500, ""), 9: (110, "replaced")})
    counter(twin, {2: (510, ""), 5: (20, "replaced")})
    merge_assets(None, pump, duplicate=twin)
    assert list(meter.readings.values_list("total", flat=True)) == [500, 510, 530, 620]


@pytest.mark.parametrize(("unit", "cause"), [("h", "do not fit one counter"), ("km", "Rename one first")])
def test_meters_that_disagree_stop_the_merge(pump, twin, unit, cause):
    counter(pump, {1: (500, "")})
    counter(twin, {2: (40, "")}, unit)
    with pytest.raises(ValidationError, match=cause):
        merge_assets(None, pump, duplicate=twin)
    assert twin.meters.get().readings.count() == 1


def test_redundant_groups_of_one_name_become_one(site, pump, twin):
    for parent in (pump, twin):
        create_asset(
            None,
            site,
            code=f"G{parent.pk}",
            name="G",
            parent=parent,
            effect="redundant",
            redundancy_group="G",
        )
    merge_assets(None, pump, duplicate=twin)
    assert pump.children.first().redundancy_group.members.count() == 2


def test_an_asset_cannot_take_in_its_own_parent(pump, twin):
    update_asset(None, pump, parent=twin)
    with pytest.raises(ValidationError, match="other way round"):
        merge_assets(None, pump, duplicate=twin)


def test_a_duplicate_that_was_retired_leaves_the_asset_in_service(pump, twin):
    assert merge_assets(None, pump, duplicate=retire_asset(None, twin)).asset.retired_at is None


@pytest.fixture
def monthly(site, clock, buoys):
    def make(**values):
        values |= {"title": "Look", "every": 1, "unit": "month", "first_due": date(2024, 1, 5)}
        plan = create_plan(None, site, family=buoys[0].family, only_assets=buoys[:2], **values)
        clock("2024-01-05")
        return plan

    return make


@pytest.mark.parametrize("as_round", [False, True])
def test_a_familys_task_is_left_once(monthly, buoys, as_round):
    plan = monthly(as_round=as_round)
    merge_assets(None, buoys[0], duplicate=buoys[1])
    assert (due_dates("planned"), plan.occurrences.count()) == (["2024-01-05"], 1)


def test_a_task_done_on_the_duplicate_is_done(monthly, buoys):
    monthly()
    finish(buoys[1].orders.get())
    merge_assets(None, buoys[0], duplicate=buoys[1])
    assert due_dates("planned") == []


def test_a_floating_plan_counts_from_the_last_work_on_either(monthly, buoys, clock):
    plan = monthly(from_completion=True)
    finish(buoys[1].orders.get())
    clock("2024-01-20")
    finish(buoys[0].orders.get())
    merge_assets(None, buoys[0], duplicate=buoys[1])
    assert outlooks_of(plan)[0].next_date == date(2024, 2, 20)
