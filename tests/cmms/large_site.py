"""A site in which each relation leads to more distinct records than SQLite takes in one expression."""

from datetime import timedelta
from decimal import Decimal

from django.apps import apps
from django.db.models import F
from django.utils import timezone

from analytics.dashboard.cache import FORMAT as KEPT_FORMAT
from analytics.indicators.recompute import bring_up_to_date
from analytics.models import KeptDashboard, PlanBasis, ReportMailing
from assets.models import Asset
from core.access.models import User
from core.documents.models import Document
from inventory.models import Stock
from workorders.models import Plan, WorkOrder

SIZE = 2010
# The nth record of every model has the id FIRST + n, so records can name each other before they are stored.
FIRST = 100_000
# For a second series of one model, such as the motors of the pumps.
SECOND = FIRST + SIZE
ONE = Decimal(1)


def first(n):
    return FIRST + n


def second(n):
    return SECOND + n


def numbered(word):
    return lambda n: f"{word}{n}"


def named(word):
    return {"name": numbered(word), "key": numbered(word)}


class Builder:
    def __init__(self, records):
        self.records = records
        self.site = records["site"]
        self.now = timezone.now()
        self.today = self.site.now().date()

    def ago(self, hours):
        return self.now - timedelta(hours=hours)

    def series(self, label, first_id=FIRST, **values):
        """A value may be a function of n. A relation that is not given leads to the nth record of its model."""
        model = apps.get_model(label)
        columns = {field.attname: first for field in model._meta.concrete_fields if field.is_relation}
        if "site_id" in columns:
            columns["site_id"] = self.site.pk
        columns[model._meta.pk.attname] = lambda n: first_id + n
        columns |= {model._meta.get_field(name).attname: value for name, value in values.items()}
        model._base_manager.bulk_create(
            model(**{name: value(n) if callable(value) else value for name, value in columns.items()})
            for n in range(SIZE)
        )

    def add_people(self):
        self.series("access.User", username=numbered("person"))
        self.series("access.Membership", role="technician")
        self.series("audit.Entry", action="asset.created", record_type="assets.asset", record_id=first)
        self.series("offline.HeldEntry", kind="order-start", subject=numbered("order"), made_at=self.now)
        self.series(
            "notifications.Notification",
            user=self.records["notification"].user_id,
            kind="document.ready",
            values={"name": "Inventory"},
            subject=numbered("document"),
        )

    def add_catalogues(self):
        self.series("catalogues.Company", **named("company"), is_supplier=True, is_contractor=True)
        self.series("catalogues.CostAccount", **named("account"))
        self.series("catalogues.Crew", **named("crew"))
        self.series("assets.Family", **named("family"))
        self.series("assets.Characteristic", **named("power"), code="power")
        self.series("assets.ComponentType", **named("component"))
        self.series("failures.Cause", **named("cause"))
        self.series("failures.Mode", **named("mode"))

    def add_assets(self):
        pumps = {"code": numbered("PUMP"), "code_key": numbered("pump"), "name": numbered("Pump ")}
        motors = {"code": numbered("MOTOR"), "code_key": numbered("motor"), "name": numbered("Motor ")}
        self.series("assets.Asset", **pumps, parent=self.records["asset"].pk, redundancy_group=None)
        self.series("assets.Asset", SECOND, **motors, time_meter=None)
        self.series("assets.RedundancyGroup", **named("group"))
        self.series("assets.Meter", name="Hours", unit="h")
        self.series("assets.Reading", at=self.ago(50), value=ONE, total=ONE)
        self.series("assets.Item", serial_number=numbered("serial"), key=numbered("serial"))
        self.series("assets.Fitting", fitted_at=self.ago(900))
        self.series("assets.Retirement", start=self.ago(990), end=self.ago(980))
        self.series("assets.MergedAsset", former_id=lambda n: 10 * FIRST + n, code=numbered("OLD"))
        self.series(
            "attachments.Attachment",
            record_type="workorders.workorder",
            record_id=first,
            name="photo.jpg",
            media_type="image/jpeg",
            size=1,
        )

    def add_failures(self):
        times = {"failed_at": self.ago(50), "restored_at": self.ago(48), "downtime": 2}
        self.series("imports.Import", file_name="log.csv", state="done", upload=None)
        self.series("failures.Failure", **times, description="Leak", joined_to=None)
        self.series(
            "failures.Failure",
            SECOND,
            **times,
            description="Leak again",
            reading=None,
            item=None,
            cause=numbered("motor"),
        )
        confidences = dict.fromkeys(["component_confidence", "cause_confidence", "mode_confidence"], 0.5)
        self.series("failures.Suggestion", **confidences)
        self.series("failures.CodingAnswer", field="component", text="Leak", value=lambda n: f"#{first(n)}")
        self.series("failures.CodingAnswer_failures")
        self.series("failures.ObservationPeriod", start=self.ago(1000), end=self.ago(1))
        self.series("failures.Renewal", at=self.ago(30))
        self.series("failures.Renewal", SECOND, at=self.ago(20))

    def add_stock(self):
        self.series("inventory.Part", **named("part"), code=numbered("part"), price=ONE)
        self.series("inventory.Part_substitutes", to_part=lambda n: first((n + 1) % SIZE))
        self.series(
            "inventory.MergedPart", **named("twin"), code=numbered("twin"), former_id=second, into=None
        )
        self.series(
            "inventory.MergedPart",
            SECOND,
            **named("elder"),
            code=numbered("elder"),
            former_id=lambda n: second(n) + SIZE,
        )
        self.series("inventory.Offer", price=ONE)
        self.series("inventory.PartsListLine")
        self.series("inventory.Store", name=numbered("store"))
        self.series("inventory.Store_keepers")
        self.series("inventory.Stock", on_hand=ONE, book_value=ONE, manual_point=Decimal(5))
        self.series("inventory.Alert", reason="point")
        self.series("inventory.Purchase", number=first)
        self.series("inventory.PurchaseLine", quantity=ONE, price=ONE)
        moved = {"change": ONE, "value": ONE, "balance": ONE, "at": self.ago(40)}
        self.series(
            "inventory.Movement", **moved, kind="receipt", reverses=None, departure=None, revalues=None
        )
        self.series("inventory.Movement", SECOND, **moved, kind="reversal", revalues=None)
        revalued = moved | {"change": 0, "kind": "revaluation", "reverses": None, "departure": None}
        self.series("inventory.Movement", SECOND + SIZE, **revalued)
        self.series("inventory.SpareRepair", number=first, removed_at=self.ago(60))
        self.series("inventory.Reservation", quantity=ONE, needed_on=self.today)
        self.series("inventory.Count", counted=ONE, expected=Decimal(2))

    def add_work(self):
        done = {"started_at": self.ago(50), "ended_at": self.ago(48), "done_at": self.ago(48), "hours": ONE}
        planned = {"planned_start": self.today, "planned_end": self.today, "planned_hours": ONE}
        self.series(
            "workorders.WorkOrder",
            **done,
            number=first,
            title="Repair",
            status="done",
            cost=ONE,
            follows=None,
        )
        self.series("workorders.WorkOrder", SECOND, **planned, number=second, title="Check", status="planned")
        self.series("workorders.WorkOrder_assignees", workorder=second)
        self.series("workorders.OrderLine")
        self.series("workorders.Step", text="Wipe")
        self.series("workorders.Charge", kind="labour", day=self.today, hours=ONE, quantity=ONE, amount=ONE)
        self.series("workorders.OrderPart")
        self.series("workorders.Rate", valid_from=self.today, hourly=ONE)
        self.series("workorders.Capacity", weekly_hours=ONE)
        self.series("workorders.Budget", year=self.today.year, amount=ONE)
        yearly = {"title": "Grease", "every": 1, "unit": "year", "first_due": self.today, "since": self.today}
        self.series("workorders.Plan", **yearly, family=None, contractor=None)
        self.series("workorders.Plan", SECOND, **yearly, asset=None, crew=None, is_active=False)
        self.series("workorders.Plan_assignees")
        self.series("workorders.Plan_covers", to_plan=second)
        self.series("workorders.PlanMember", plan=second)
        self.series("workorders.PlanStep", text="Wipe")
        self.series("workorders.Occurrence", key="earlier", due_on=self.today - timedelta(days=2))
        self.series("workorders.WorkRequest", number=first, description="Noisy", joined_to=None)
        self.series("workorders.WorkRequest", SECOND, number=second, description="Still noisy")

    def add_decisions(self):
        self.series("analytics.FmecaLine", cause="Rust", family=None)
        self.series("analytics.FmecaLine", SECOND, cause="Rust", asset=None)
        self.series("analytics.PlanLink", cause_type=None)
        self.series("analytics.PlanLink", SECOND, component=None)
        self.series("analytics.ReportMailing", month=self.today.replace(day=1), due_at=self.ago(-1000))
        self.series("analytics.Acceptance", topic="dates")
        self.series("analytics.AcceptedDamage", check_code="stock-values", key=str)
        self.series("analytics.Exclusion", failure=second, reason="Lightning")
        frozen = self.records["frozen"]
        self.series(
            "analytics.FrozenStudy",
            title="Study",
            population=frozen.population,
            verdict=frozen.verdict,
            study=frozen.study,
            records=frozen.records,
        )
        self.series("analytics.PlanBasis", interval=1000, applied_at=self.ago(500))

    def add_recommendations(self):
        details = self.records["recommendation"].details
        self.series("analytics.PooledStudy", asset=None)
        self.series("analytics.PooledStudy", SECOND, asset=second, family=None)
        self.series("analytics.PooledMember", result="{}")
        line = {"key": numbered("line"), "action": "replace", "details": details}
        self.series("analytics.Recommendation", **line, yearly_amount=1, unit_rank=0)
        self.series("analytics.Recommendation_assets")
        self.series("analytics.Decision", **line | {"key": numbered("decided")}, choice="applied", title="Do")
        self.series("analytics.Decision_assets")
        self.series("analytics.Decision_plans")
        self.series("analytics.Decision_orders")
        self.series("analytics.StatedCosts", asset=None, failure=ONE)
        self.series("analytics.StatedCosts", SECOND, family=None, failure=ONE)

    def lengthen_single_records(self):
        """The page and the PDF of one record also follow relations, from its lines."""
        order = self.records["order"].pk
        self.series("inventory.PartsListLine", SECOND, asset=self.records["asset"].pk)
        self.series("inventory.PurchaseLine", SECOND, purchase=self.records["purchase"].pk, quantity=ONE)
        self.series("workorders.OrderLine", SECOND, order=order, renewal=None)
        self.series("workorders.Step", SECOND, order=order, text="Look")
        self.series("workorders.OrderPart", SECOND, order=order, reservation=None)
        self.series(
            "workorders.Charge", SECOND, order=order, kind="labour", day=self.today, hours=ONE, movement=None
        )


def enlarge(records):
    """Adds to the site of `records_of`, below its asset."""
    # It has no options, so the job that makes the others could not make it.
    Document.objects.filter(pk=records["document"].pk).update(ended_at=timezone.now(), content=b"PDF", size=3)
    builder = Builder(records)
    builder.add_people()
    builder.add_catalogues()
    builder.add_assets()
    builder.add_failures()
    builder.add_stock()
    builder.add_work()
    builder.add_decisions()
    builder.add_recommendations()
    builder.lengthen_single_records()
    _studied, failed = bring_up_to_date()
    assert not failed


def give_work_to_every_job(records):
    """Where a job takes one record at a time, it gets a few, and those that concern the most others."""
    site = records["site"]
    today = site.now().date()
    few = [first(n) for n in range(5)]
    Asset.objects.filter(pk=records["asset"].pk).update(history_version=F("history_version") + 1)
    PlanBasis.objects.filter(pk__gte=FIRST).exclude(pk=FIRST).delete()
    KeptDashboard.objects.create(
        site=site,
        language="en",
        may_plan=True,
        parts={},
        format=KEPT_FORMAT,
        computed_at=timezone.now(),
        is_wanted=True,
    )
    User.objects.filter(pk=records["mailing"].recipient_id).update(email="reader@example.org")
    ReportMailing.objects.filter(pk=records["mailing"].pk).update(due_at=timezone.now())
    Plan.objects.exclude(pk__in=few).update(checked_on=today)
    Stock.objects.exclude(pk__in=few).update(computed_on=today)
    yesterday = today - timedelta(days=1)
    WorkOrder.objects.filter(pk=SECOND).update(planned_start=yesterday, planned_end=yesterday)
