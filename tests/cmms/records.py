"""One record of each kind that a route can name."""

from decimal import Decimal
from types import SimpleNamespace
from uuid import uuid4

from django.core.files.uploadedfile import SimpleUploadedFile

from analytics.coverage.links import link_plan
from analytics.coverage.topics import Topic
from analytics.dashboard.mailing import add_mailing
from analytics.decisions.applying import Proposal, apply_advice
from analytics.decisions.exclusions import leave_out
from analytics.fmeca.services import rate_line
from analytics.indicators.recompute import bring_up_to_date
from analytics.models import Recommendation
from analytics.populations.forms import StudyForm
from analytics.recommendations.recompute import refresh
from analytics.recommendations.services import dismiss
from assets.models import Family
from assets.services.items import create_item
from assets.services.meters import create_meter, record_reading
from core.access.models import User
from core.attachments.checking import check_file
from core.attachments.services import attach
from core.catalogues.models import Company, CostAccount
from core.catalogues.registry import CATALOGUES
from core.catalogues.services import save_entry
from core.documents.models import Document
from core.documents.tasks import READY
from core.imports.uploads import keep_upload
from core.notifications.models import Notification
from core.notifications.services import notify
from core.offline.holding import hold
from core.records import Conflict
from core.ui.forms import checked
from failures.coding.fields import MODE
from failures.coding.services import answer
from failures.models import Cause
from failures.services.observation import add_renewal
from inventory.merging.service import merge_parts
from inventory.models import Offer, Part, PartsListLine, Purchase, Store
from inventory.services.counting import count_stock
from inventory.services.movements import move_stock
from inventory.services.parts import save_list_line, save_offer, save_part
from inventory.services.purchasing import save_purchase
from inventory.services.repairs import remove_spare
from inventory.services.stores import save_store, set_reordering
from tests.support import TRANSFORMER, load, paris, photo
from workorders.forms.offline import StartForm
from workorders.models import Budget, Capacity, Rate
from workorders.services.charges import add_charge
from workorders.services.generation import check_plan
from workorders.services.plan_steps import add_plan_step
from workorders.services.plans import create_plan
from workorders.services.requests import create_request
from workorders.services.settings import set_figure


def records_of(site, pump, cast):
    source = load(site, TRANSFORMER, pump)
    load(site, "name\nSpare", kind="parts")
    renewal = add_renewal(None, pump, paris("2020-01-01"))
    bring_up_to_date()
    meter, family = create_meter(None, pump, name="Hours", unit="h"), Family.objects.filter(site=site).first()
    for catalogue in CATALOGUES.values():
        if not catalogue.standard:
            save_entry(None, catalogue.model(site=site), name="Entry")
    work = work_records(site, pump, cast) | stock_records(site, pump) | decision_records(site, pump, cast)
    load(site, f"Code,Maker\n{pump.code},Sulzer", kind="assets", update=True)
    Notification.objects.filter(site=site).delete()
    notify([cast.admin], READY, site, "/", name="")
    return {
        **work,
        **{f"{slug}-entry": c.model.objects.filter(site=site).first() for slug, c in CATALOGUES.items()},
        **{word: SimpleNamespace(pk=word) for word in ("families", "causes", "companies", "on_hold")},
        "failures": SimpleNamespace(pk="failures.failure"),
        "family": family,
        "cause": Cause.objects.filter(site=site).first(),
        "characteristic": family.characteristics.first(),
        "meter": meter,
        "reading": record_reading(cast.technician, meter, value=Decimal(1))[0],
        "item": create_item(None, site, component="Seal", serial_number="1"),
        "attachment": attach(None, source.failures.first(), [check_file(photo())])[0],
        "document": Document.objects.create(site=site, user=cast.admin, kind="history"),
        "notification": Notification.objects.get(site=site),
        "site": site,
        "asset": pump,
        "person": cast.requester,
        "source": source,
        "failure": source.failures.first(),
        "period": source.periods.get(),
        "renewal": renewal,
        "retirement": pump.retirements.create(site=site, start=paris("1990-01-01"), end=paris("1990-02-01")),
        "coding-answer": answer(None, site, MODE, [source.failures.first()], "Leak"),
        "upload": keep_upload(cast.admin, site, "failures", SimpleUploadedFile("log.csv", b"uptime\n1")),
    }


def work_records(site, pump, cast):
    plan = create_plan(
        None, site, asset=pump, title="Grease", every=1, unit="year", first_due=site.now().date()
    )
    plan_step = add_plan_step(None, plan, text="Wipe")
    check_plan(plan)
    order, one = plan.occurrences.get().order, Decimal(1)
    start = {"client_id": str(uuid4()), "order": str(order.pk), "seen": "0", "at_date": "2024-01-01"}
    form = checked(StartForm(start, site=site))
    return {
        "held-entry": hold(cast.technician, site, "order-start", form, Conflict("It was cancelled.")),
        "request": create_request(None, pump, description="Noisy")[0],
        "plan": plan,
        "plan-step": plan_step,
        "occurrence": plan.occurrences.get(),
        "order": order,
        "step": order.steps.get(),
        "charge": add_charge(cast.technician, order, hours=one, started_at=site.now()),
        "rate": set_figure(None, Rate, site, valid_from=site.now().date(), hourly=one),
        "capacity": set_figure(None, Capacity, site, weekly_hours=one),
        "budget": set_figure(
            None, Budget, site, cost_account=CostAccount.objects.get(site=site), year=2024, amount=one
        ),
    }


def decision_records(site, pump, cast):
    refresh(site)
    recommendation = Recommendation.objects.get(site=site)
    decision = dismiss(None, recommendation, reason="The maker forbids it")
    (plan,) = apply_advice(None, Proposal(checked(StudyForm({"asset": pump.pk}, site=site))))
    reader = User.objects.get(pk=cast.supervisor.pk)
    reader.email = "supervisor@example.org"
    return {
        "recommendation": recommendation,
        "decision": decision,
        "pooled-study": recommendation.study,
        "basis": plan.basis,
        "frozen": plan.basis.study,
        "exclusion": leave_out(None, pump.failures.last(), "Lightning"),
        "fmeca-line": rate_line(None, site, asset=pump, cause="Rust"),
        "plan-link": link_plan(None, plan, Topic(cause="Rust")),
        "mailing": add_mailing(None, site, recipient=reader),
    }


def stock_records(site, pump):
    store, part = (
        save_store(None, Store(site=site), name="Store"),
        save_part(None, Part(site=site), code="P", name="Part"),
    )
    stock = set_reordering(None, part, store, manual_point=Decimal(5))
    merge_parts(None, part, duplicate=save_part(None, Part(site=site), code="P bis", name="Part"))
    return {
        "merged-part": part.merged_parts.get(),
        "store": store,
        "part": part,
        "stock": stock,
        "alert": stock.alerts.get(),
        "offer": save_offer(None, Offer(site=site), part=part, supplier=Company.objects.get(site=site)),
        "list-line": save_list_line(None, PartsListLine(site=site), asset=pump, part=part),
        "movement": move_stock(None, part, store, "receipt", Decimal(1))[0],
        "spare-repair": remove_spare(None, part, store)[0],
        "count": count_stock(None, stock, Decimal(2)),
        "purchase": save_purchase(None, Purchase(site=site), store=store),
    }
