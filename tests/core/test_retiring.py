"""Sites, stores and frozen studies keep their records when they are put away."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError

from analytics.models import FrozenStudy
from assets.services.assets import create_asset
from core.access.services.people import set_roles, update_person
from core.access.services.sites import update_site
from core.audit.models import Entry
from core.notifications.models import Notification
from inventory.models import Movement, Part, Purchase, Store
from inventory.services.parts import save_part
from inventory.services.purchasing import save_purchase
from inventory.services.stores import save_store, set_reordering
from inventory.tasks import recompute_stocks
from tests.inventory.doing import move, open_alerts
from tests.support import TRANSFORMER, load, paris, pdf_words, plan_for, rejections, submit, words
from workorders.models import Plan, WorkOrder
from workorders.services.orders import create_order
from workorders.services.plans import create_plan, update_plan
from workorders.services.requests import create_request
from workorders.tasks import generate_orders

pytestmark = pytest.mark.django_db


def test_a_closed_site_is_left_to_its_administrators_and_keeps_quiet(site, pump, cast, browse):
    admin, technician, today = browse(cast.admin), browse(cast.technician), site.now().date()
    submit(admin, f"/sites/{site.pk}/settings/", is_closed="on")
    assert technician.get(pump.get_absolute_url()).status_code == 404
    assert "This site is closed" in words(admin.get(pump.get_absolute_url()))
    pump.site.refresh_from_db()
    create_request(cast.admin, pump, description="Leak")
    plan = create_plan(
        None, site, asset=pump, title="Oil", every=1, unit="month", first_due=today + timedelta(30)
    )
    Plan.objects.filter(pk=plan.pk).update(first_due=today, checked_on=None)
    generate_orders()
    assert not Notification.objects.exists()
    assert not WorkOrder.objects.exists()
    update_site(None, site, is_closed=False)
    generate_orders()
    assert WorkOrder.objects.count() == 1
    assert technician.get(pump.get_absolute_url()).status_code == 200


def test_a_store_closes_once_it_is_empty_and_then_takes_nothing(site, cast, browse):
    keeper, (boat, main) = (
        browse(cast.storekeeper),
        (save_store(None, Store(site=site), name=name) for name in ("Boat", "Main")),
    )
    part, url = (
        save_part(None, Part(site=site), code="BAT", name="Battery"),
        f"/sites/{site.pk}/stores/edit/?store={boat.pk}",
    )
    set_reordering(None, part, boat, manual_point=1)
    move(part, boat, "receipt", 2)
    assert "It still holds or has reserved BAT" in words(submit(keeper, url, is_closed="on"))
    move(part, boat, "transfer", 2, to_store=main)
    assert open_alerts() == ["point"]
    assert submit(keeper, url, is_closed="on").status_code == 302
    assert (recompute_stocks(), open_alerts(), Movement.objects.count()) == (0, [], 3)
    assert "Boat" not in words(keeper.get(f"/sites/{site.pk}/movements/receipt/"))
    boat.refresh_from_db()
    with pytest.raises(ValidationError, match="“Boat” is closed"):
        move(part, main, "transfer", 1, to_store=boat)
    with pytest.raises(ValidationError, match="“Boat” is closed"):
        save_purchase(None, Purchase(site=site), store=boat)
    assert "is closed" in rejections(plan_for(site, "code,name,store,on hand\nX,Seal,Boat,3", "parts"))[2]
    assert Movement.objects.count() == 3


def test_a_frozen_study_is_withdrawn_once_no_plan_rests_on_it(site, pump, cast, browse, api, pango):
    load(site, TRANSFORMER, pump)
    assert (
        api(cast.supervisor).post(f"/api/v1/sites/{site.pk}/study/apply/?asset={pump.pk}").status_code == 201
    )
    supervisor, frozen = browse(cast.supervisor), FrozenStudy.objects.get()
    url = f"/studies/{frozen.pk}/withdraw/"
    assert "rests on this study" in words(supervisor.get(url, follow=True)), "said before a reason is asked"
    assert api(cast.supervisor).post(f"/api/v1{url}", {"reason": "Wrong period"}).status_code == 409
    update_plan(None, Plan.objects.get(), is_active=False)
    assert "Nothing matches" in words(supervisor.get(f"/sites/{site.pk}/plans/?is_active=true"))
    submit(supervisor, url, reason="Wrong period")
    assert "Wrong period" in pdf_words(supervisor.get(f"/studies/{frozen.pk}/report.pdf").content)
    assert "Withdrawn" in words(supervisor.get(f"/sites/{site.pk}/studies/frozen/"))
    assert (
        api(cast.supervisor).post(f"/api/v1/studies/{frozen.pk}/withdraw/", {"reason": "x"}).status_code
        == 409
    )


def test_someone_who_leaves_is_taken_off_their_work(site, pump, cast, browse):
    people = [cast.technician, cast.supervisor]
    order = create_order(None, pump, title="Seal", assignees=people)
    plan = create_plan(
        None,
        site,
        asset=pump,
        title="Oil",
        every=1,
        unit="year",
        first_due=date(2100, 1, 1),
        assignees=people,
    )
    set_roles(cast.admin, site, cast.technician, ["requester"])
    assert [list(work.assignees.all()) for work in (order, plan)] == [[cast.supervisor]] * 2
    update_person(cast.admin, cast.supervisor, site, is_active=False)
    assert not order.assignees.exists()


def test_a_time_that_is_sent_back_as_shown_is_no_change(site, cast, browse):
    asset = create_asset(None, site, code="A", name="Fan", recorded_since=paris("2024-01-01 10:00:42"))
    submit(browse(cast.supervisor), f"/assets/{asset.pk}/edit/", code="B")
    assert list(Entry.objects.filter(action="asset.changed").get().changes) == ["code"]
