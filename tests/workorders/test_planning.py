from datetime import date
from decimal import Decimal

import icalendar
import pytest
from django.test import Client

from assets.services.assets import create_asset
from core.access.services.people import add_person, update_person
from core.access.services.sites import update_site
from core.notifications.models import Notification
from core.notifications.tasks import send_due_mail
from tests.support import plain, words
from workorders.models import Capacity
from workorders.planning import loads
from workorders.services.orders import create_order, update_order
from workorders.services.progress import move_order
from workorders.services.settings import set_figure
from workorders.tasks import remind_of_overdue

pytestmark = pytest.mark.django_db
# Written out again on purpose, as the requirement: from, to, and who may.


def test_the_load_is_set_against_each_persons_capacity(site, planned, cast, clock):
    set_figure(None, Capacity, site, weekly_hours=Decimal(35))
    set_figure(None, Capacity, site, weekly_hours=Decimal(10), person=cast.technician)
    planned(
        planned_start=date(2024, 1, 6),
        planned_end=date(2024, 1, 9),
        planned_hours=Decimal(24),
        assignees=[cast.technician, cast.supervisor],
    )
    planned(planned_start=date(2023, 12, 1), planned_hours=Decimal(5))
    planned(assignees=[])
    table = {
        str(person): [(load.hours, load.is_over, load.unestimated) for load in weeks]
        for person, weeks in loads(site, [date(2024, 1, 1), date(2024, 1, 8)])
    }
    assert table == {
        "supervisor": [(6, False, 0)] * 2,
        "technician": [(11, True, 0), (6, False, 0)],
        "None": [(0, False, 1), (0, False, 0)],
    }


def test_people_hear_of_an_assignment_and_of_a_delay_once_each_by_mail(site, planned, cast, clock, smtp, api):
    update_person(None, cast.technician, email="tech@example.org")
    order = planned(planned_start=date(2024, 1, 2), planned_end=date(2024, 1, 3))
    for moment in ("2024-01-03 23:59", "2024-01-04 00:01", "2024-01-05"):
        clock(moment)
        remind_of_overdue()
        send_due_mail()
        assert len(api(cast.technician).get("/api/v1/work-orders/?status=overdue").json()["results"]) == (
            moment > "2024-01-04"
        )
    assert [plain(message["Subject"]) for message in smtp.messages] == [
        "[Fanal] OT-1 is assigned to you: Fix it",
        "[Fanal] OT-1 is overdue since 3 Jan 2024: Fix it",
    ]
    order = update_order(cast.supervisor, order, planned_start=date(2024, 1, 10))
    assert (order.planned_end, order.is_overdue, Notification.objects.first().kind) == (
        date(2024, 1, 11),
        False,
        "order.rescheduled",
    )


def test_the_calendar_feed_is_private_and_can_be_revoked(planned, cast, browse):
    planned(title="Seal;\r\nEND:VEVENT", planned_start=date(2024, 2, 29))
    planned(title="Not mine", assignees=[cast.supervisor])
    page = browse(cast.technician)
    address = page.post("/account/calendar/", {"renew": ""}).context["address"]
    (event,) = icalendar.Calendar.from_ical(Client().get(address).content).walk("VEVENT")
    assert (event["summary"], event["dtstart"].dt, event["dtend"].dt) == (
        "OT-1 · Seal; END:VEVENT",
        date(2024, 2, 29),
        date(2024, 3, 1),
    )
    page.post("/account/calendar/", {"revoke": ""})
    assert Client().get(address).status_code == 404


def test_today_points_to_a_persons_work_in_the_other_sites_they_belong_to(site, other_site, cast, browse):
    add_person(None, other_site, ["technician"], username="technician", existing=True)
    buoy = create_asset(None, other_site, code="B", name="Buoy")
    move_order(
        None,
        create_order(None, buoy, title="Paint", assignees=[cast.technician], planned_start=date(2030, 1, 1)),
        "planned",
    )

    def today():
        return words(browse(cast.technician).get(f"/sites/{site.pk}/today/"))

    assert "My work in other sites South works 1 order to do" in today()
    update_site(None, other_site, is_closed=True)
    assert "other sites" not in today()
