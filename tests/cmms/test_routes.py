"""Every route, as a stranger, as each role, and as the administrator of another site."""

from decimal import Decimal
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import get_resolver, reverse
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from rest_framework.test import APIClient

from analytics.services import bring_up_to_date
from assets.models import Family
from assets.services.items import create_item
from assets.services.meters import create_meter, record_reading
from core.attachments.checking import check_file
from core.attachments.services import attach
from core.catalogues.models import Company, CostAccount
from core.catalogues.registry import CATALOGUES
from core.catalogues.services import save_entry
from core.documents.models import Document
from core.documents.tasks import READY
from core.notifications.models import Notification
from core.notifications.services import notify
from failures.importing.uploads import keep_upload
from failures.models import Cause
from failures.services.observation import add_renewal
from inventory.models import Offer, Part, PartsListLine, Purchase, Store
from inventory.services.counting import count_stock
from inventory.services.ledger import move_stock
from inventory.services.parts import save_list_line, save_offer, save_part
from inventory.services.purchasing import save_purchase
from inventory.services.stores import save_store, set_reordering
from tests.support import TRANSFORMER, load, paris, photo
from workorders.models import Budget, Capacity, Rate
from workorders.services.charges import add_charge
from workorders.services.generation import check_plan
from workorders.services.plans import add_plan_step, create_plan
from workorders.services.requests import create_request
from workorders.services.settings import set_figure

pytestmark = pytest.mark.django_db

ADMIN = {"admin"}
MANAGERS = ADMIN | {"supervisor"}
WORKERS = MANAGERS | {"technician"}
READERS = WORKERS | {"storekeeper"}
KEEPERS = MANAGERS | {"storekeeper"}
EVERYONE = READERS | {"requester"}

PUBLIC = {
    "health",
    "sign-in",
    "demo-sign-in",
    "sign-out",
    "language",
    "first-run",
    "choose-password",
    "api-schema",
    "offline",
    "service-worker",
    "manifest",
    "icon-192",
    "icon-512",
    "feed-calendar",
}
PERSONAL = {
    "home",
    "menu",
    "sites",
    "account",
    "change-password",
    "tokens",
    "api-docs",
    "notifications",
    "feed",
}
TESTED_BELOW = {"site-create", "token-revoke", "api-unknown"}
EDITORS = (
    dict.fromkeys(CATALOGUES, MANAGERS)
    | dict.fromkeys(["causes", "failure-modes"], ADMIN)
    | {"companies": KEEPERS}
)
# The records in the address, who may, and the routes. A route is read unless it starts with a method.
GUARDED = [
    ("site", EVERYONE, "site assets asset-list asset-suggestions api-site-detail"),
    ("site", READERS, "dashboard indicators failures"),
    ("site", WORKERS, "failure-create"),
    ("site", MANAGERS, "asset-create imports upload"),
    ("site", ADMIN, "site-edit people person-add audit patch:api-site-detail"),
    ("site person", ADMIN, "person post:person-link"),
    ("asset", EVERYONE, "asset asset-children api-asset-detail"),
    ("asset", READERS, "asset-study asset-history asset-observation api-asset-study api-indicator-detail"),
    ("asset", READERS, "asset-study-pdf asset-history-pdf api-asset-study-pdf api-asset-history-pdf"),
    ("asset", MANAGERS, "asset-edit asset-retire post:asset-reinstate asset-period-add asset-renewal-add"),
    ("asset", MANAGERS, "patch:api-asset-detail post:api-asset-retire post:api-asset-reinstate"),
    ("failure", READERS, "failure api-failure-detail"),
    ("failure", WORKERS, "failure-edit patch:api-failure-detail"),
    ("failure", MANAGERS, "failure-void post:api-failure-void"),
    ("period", READERS, "api-period-detail"),
    ("period", MANAGERS, "post:period-remove delete:api-period-detail"),
    ("renewal", READERS, "api-renewal-detail"),
    ("renewal", MANAGERS, "post:renewal-remove delete:api-renewal-detail"),
    (
        "site",
        EVERYONE,
        "inventory-pdf labels-pdf api-inventory-pdf api-labels-pdf items item-suggestions meter-suggestions",
    ),
    ("site", READERS, "failure-blank-pdf api-failure-blank-pdf"),
    ("site", WORKERS, "today offline-kit failure-joinable reading-create item-create"),
    ("site", MANAGERS, "asset-characteristics catalogues"),
    ("site families", MANAGERS, "catalogue catalogue-add"),
    ("site causes", ADMIN, "catalogue-add"),
    ("families family", MANAGERS, "catalogue-entry"),
    ("causes cause", ADMIN, "catalogue-entry"),
    ("family", MANAGERS, "catalogue-characteristic-add"),
    ("characteristic", MANAGERS, "catalogue-characteristic patch:api-characteristic-detail"),
    *((f"{slug}-entry", EVERYONE, f"api-{slug}-detail") for slug in EDITORS),
    *((f"{slug}-entry", editors, f"patch:api-{slug}-detail") for slug, editors in EDITORS.items()),
    ("asset", EVERYONE, "asset-dossier asset-sheet-pdf api-asset-sheet-pdf api-asset-attachments"),
    ("asset", WORKERS, "asset-item-fit post:api-asset-attachments"),
    ("asset", MANAGERS, "asset-move asset-copy asset-meter-add post:api-asset-copy"),
    ("meter", EVERYONE, "meter api-meter-detail"),
    ("meter", MANAGERS, "meter-edit patch:api-meter-detail"),
    ("reading", EVERYONE, "api-reading-detail"),
    ("reading", WORKERS, "reading-void post:api-reading-void"),
    ("item", EVERYONE, "item api-item-detail"),
    ("item", WORKERS, "item-edit item-fit item-remove post:item-undo"),
    ("item", WORKERS, "patch:api-item-detail post:api-item-fit post:api-item-remove post:api-item-undo"),
    ("failure", READERS, "failure-pdf api-failure-pdf api-failure-attachments"),
    ("failure", WORKERS, "failure-repair failure-diagnosis post:failure-join post:api-failure-join"),
    ("failure", WORKERS, "post:api-failure-analyse post:api-failure-attachments"),
    ("failure", MANAGERS, "post:failure-validate failure-send-back post:failure-separate"),
    ("failure", MANAGERS, "post:api-failure-validate post:api-failure-send-back post:api-failure-separate"),
    ("failures failure", WORKERS, "attachments"),
    ("attachment", READERS, "attachment attachment-thumbnail api-attachment"),
    ("attachment", MANAGERS, "post:attachment-remove delete:api-attachment"),
    ("document", READERS, "document document-pdf api-document"),
    ("notification", EVERYONE, "notification api-notification-detail post:api-notification-read"),
    ("site", EVERYONE, "search requests request-create"),
    ("site", READERS, "work work-calendar work-load orders plans plans-pdf api-plans-pdf api-site-people"),
    ("site", MANAGERS, "order-create plan-create plan-upload costs costs-budget work-capacity"),
    ("site", MANAGERS, "time-sheet-pdf api-time-sheet-pdf"),
    ("site", ADMIN, "costs-rate"),
    ("asset", READERS, "asset-work asset-maintenance-pdf api-asset-maintenance-pdf"),
    ("failure", WORKERS, "post:failure-order post:api-failure-order"),
    ("request", EVERYONE, "request request-pdf request-edit post:request-withdraw api-request-pdf"),
    (
        "request",
        EVERYONE,
        "api-request-detail patch:api-request-detail post:api-request-withdraw api-request-attachments",
    ),
    ("request", MANAGERS, "request-accept request-reject request-join"),
    ("request", MANAGERS, "post:api-request-accept post:api-request-reject post:api-request-join"),
    (
        "order",
        READERS,
        "order order-pdf order-report-pdf api-order-detail api-order-pdf api-order-report-pdf api-order-attachments",
    ),
    ("order", WORKERS, "order-checklist order-report post:order-timer order-hours order-cost"),
    ("order", WORKERS, "patch:api-order-detail post:api-order-move post:api-order-timer"),
    ("order on_hold", WORKERS, "order-move"),
    ("order", MANAGERS, "order-edit order-schedule post:order-reschedule order-steps"),
    ("step", READERS, "api-step-detail"),
    ("step", WORKERS, "post:api-step-answer"),
    ("step", MANAGERS, "post:order-step-remove delete:api-step-detail"),
    ("charge", WORKERS, "post:order-charge-remove delete:api-charge-detail"),
    ("plan", READERS, "plan api-plan-detail api-plan-occurrences api-plan-attachments"),
    ("plan", MANAGERS, "plan-edit plan-steps patch:api-plan-detail"),
    ("plan-step", MANAGERS, "post:plan-step-remove delete:api-plan-step-detail"),
    ("occurrence", READERS, "api-occurrence-detail"),
    ("rate", MANAGERS, "api-rates-detail"),
    ("rate", ADMIN, "delete:api-rates-detail"),
    ("capacity", MANAGERS, "delete:api-capacities-detail"),
    ("budget", MANAGERS, "delete:api-budgets-detail"),
    (
        "site",
        READERS,
        "shopping parts part-suggestions part-labels api-part-labels movements purchases stores",
    ),
    (
        "site",
        READERS,
        "stock-analysis stock-backtest api-stock-analysis api-stock-backtest api-stock-settings",
    ),
    ("site", READERS, "movement-issue movement-return"),
    ("site", KEEPERS, "post:shopping-draft part-create movement-receipt movement-transfer stock-counts"),
    ("site", KEEPERS, "store-edit purchase-create"),
    ("site", MANAGERS, "stock-settings patch:api-stock-settings"),
    ("site companies", KEEPERS, "catalogue catalogue-add"),
    ("asset", READERS, "asset-parts"),
    ("asset", KEEPERS, "asset-parts-line"),
    ("part", READERS, "part api-part-detail api-part-attachments"),
    ("part", KEEPERS, "part-edit part-substitutes part-reordering part-offer patch:api-part-detail"),
    ("store", KEEPERS, "patch:api-store-detail"),
    ("stock", KEEPERS, "patch:api-stock-detail"),
    ("offer", KEEPERS, "patch:api-offer-detail delete:api-offer-detail"),
    ("list-line", KEEPERS, "patch:api-list-line-detail delete:api-list-line-detail"),
    ("alert", READERS, "api-alert-detail"),
    ("movement", READERS, "api-movement-detail"),
    ("movement", KEEPERS, "movement-reverse post:api-movement-reverse"),
    ("count", READERS, "api-count-detail"),
    ("count", MANAGERS, "post:stock-count-decide post:api-count-approve post:api-count-reject"),
    (
        "purchase",
        READERS,
        "purchase purchase-pdf api-purchase-pdf api-purchase-detail api-purchase-attachments",
    ),
    (
        "purchase",
        KEEPERS,
        "purchase-edit purchase-line post:purchase-approve purchase-cancel purchase-receive",
    ),
    ("purchase", KEEPERS, "post:api-purchase-approve post:api-purchase-cancel post:api-purchase-receive"),
    (
        "order",
        READERS,
        "order-part-use order-part-reserve order-part-return api-order-parts post:api-order-parts",
    ),
    ("upload", MANAGERS, "plan-preview"),
    ("source", MANAGERS, "import api-import-detail"),
    ("upload", MANAGERS, "upload-preview upload-study upload-study-pdf post:upload-discard"),
]
# Who may list, who may create, and the field of the body that names the owner.
COLLECTIONS = {
    "api-site-list": (EVERYONE, set(), None),
    "api-asset-list": (EVERYONE, MANAGERS, "site"),
    "api-failure-list": (READERS, WORKERS, "asset"),
    "api-period-list": (READERS, MANAGERS, "asset"),
    "api-renewal-list": (READERS, MANAGERS, "asset"),
    "api-import-list": (MANAGERS, MANAGERS, "site"),
    "api-indicator-list": (READERS, None, None),
    "api-characteristic-list": (EVERYONE, MANAGERS, "family"),
    "api-meter-list": (EVERYONE, MANAGERS, "asset"),
    "api-reading-list": (EVERYONE, WORKERS, "meter"),
    "api-item-list": (EVERYONE, WORKERS, "site"),
    "api-request-list": (EVERYONE, EVERYONE, "asset"),
    "api-order-list": (READERS, MANAGERS, "asset"),
    "api-step-list": (READERS, WORKERS, "order"),
    "api-charge-list": (READERS, WORKERS, "order"),
    "api-plan-list": (READERS, MANAGERS, "asset"),
    "api-plan-import": (None, MANAGERS, "site"),
    "api-plan-step-list": (READERS, MANAGERS, "plan"),
    "api-occurrence-list": (READERS, None, None),
    "api-rates-list": (MANAGERS, ADMIN, "site"),
    "api-capacities-list": (MANAGERS, MANAGERS, "site"),
    "api-budgets-list": (MANAGERS, MANAGERS, "site"),
    "api-part-list": (READERS, KEEPERS, "site"),
    "api-store-list": (READERS, KEEPERS, "site"),
    "api-offer-list": (READERS, KEEPERS, "part"),
    "api-list-line-list": (READERS, KEEPERS, "asset"),
    "api-stock-list": (READERS, KEEPERS, "part"),
    "api-movement-list": (READERS, READERS, "part"),
    "api-count-list": (READERS, KEEPERS, "stock"),
    "api-alert-list": (READERS, None, None),
    "api-purchase-list": (READERS, None, None),
    "api-purchase-draft": (None, KEEPERS, None),
    "api-notification-list": (EVERYONE, None, None),
    **{f"api-{slug}-list": (EVERYONE, editors, "site") for slug, editors in EDITORS.items()},
}


@pytest.fixture
def records(site, pump, cast, monkeypatch):
    # What a PDF holds is tested elsewhere, and drawing dozens would take minutes.
    monkeypatch.setattr("core.pdf.render.render_to_string", lambda *_arguments: "")
    source = load(site, TRANSFORMER, pump)
    renewal = add_renewal(None, pump, paris("2020-01-01"))
    bring_up_to_date()
    meter, family = create_meter(None, pump, name="Hours", unit="h"), Family.objects.filter(site=site).first()
    for catalogue in CATALOGUES.values():
        if not catalogue.standard:
            save_entry(None, catalogue.model(site=site), name="Entry")
    work = work_records(site, pump, cast) | stock_records(site, pump)
    Notification.objects.all().delete()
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
        "notification": Notification.objects.get(),
        "site": site,
        "asset": pump,
        "person": cast.requester,
        "source": source,
        "failure": source.failures.first(),
        "period": source.periods.get(),
        "renewal": renewal,
        "upload": keep_upload(cast.admin, site, SimpleUploadedFile("log.csv", b"uptime\n1")),
    }


def work_records(site, pump, cast):
    plan = create_plan(
        None, site, asset=pump, title="Grease", every=1, unit="year", first_due=site.now().date()
    )
    plan_step = add_plan_step(None, plan, text="Wipe")
    check_plan(plan)
    order, one = plan.occurrences.get().order, Decimal(1)
    return {
        "request": create_request(None, pump, description="Noisy")[0],
        "plan": plan,
        "plan-step": plan_step,
        "occurrence": plan.occurrences.get(),
        "order": order,
        "step": order.steps.get(),
        "charge": add_charge(cast.technician, order, hours=one),
        "rate": set_figure(None, Rate, site, valid_from=site.now().date(), hourly=one),
        "capacity": set_figure(None, Capacity, site, weekly_hours=one),
        "budget": set_figure(
            None, Budget, site, cost_account=CostAccount.objects.get(), year=2024, amount=one
        ),
    }


def stock_records(site, pump):
    store, part = (
        save_store(None, Store(site=site), name="Store"),
        save_part(None, Part(site=site), code="P", name="Part"),
    )
    stock = set_reordering(None, part, store, manual_point=Decimal(5))
    return {
        "store": store,
        "part": part,
        "stock": stock,
        "alert": stock.alerts.get(),
        "offer": save_offer(None, Offer(site=site), part=part, supplier=Company.objects.get()),
        "list-line": save_list_line(None, PartsListLine(site=site), asset=pump, part=part),
        "movement": move_stock(None, part, store, "receipt", Decimal(1))[0],
        "count": count_stock(None, stock, Decimal(2)),
        "purchase": save_purchase(None, Purchase(site=site), store=store),
    }


def hand_over(records, user):
    """What is personal becomes this person's, so that only their role and site decide."""
    for name in ("upload", "document", "notification"):
        type(records[name]).objects.update(user=user)
    type(records["request"]).objects.update(requested_by=user)


def test_every_route_is_in_a_table():
    named = {name for name in get_resolver().reverse_dict if isinstance(name, str)}
    guarded = {route.rpartition(":")[2] for _records, _roles, routes in GUARDED for route in routes.split()}
    assert named == guarded | PUBLIC | PERSONAL | TESTED_BELOW | COLLECTIONS.keys()


@pytest.mark.parametrize(("names", "allowed", "routes"), GUARDED, ids=[row[2].split()[0] for row in GUARDED])
def test_a_route_answers_only_those_with_the_right_in_its_site(
    records, cast, browse, api, pango, names, allowed, routes
):
    for route in routes.split():
        method, _colon, name = route.rpartition(":")
        url = reverse(name, args=[records[record].pk for record in names.split()])
        is_api = name.startswith("api-")
        stranger = getattr(APIClient() if is_api else Client(), method or "get")(url)
        assert stranger.status_code == 401 if is_api else stranger.url.startswith("/sign-in/"), route
        for role, user in vars(cast).items():
            with transaction.atomic():
                hand_over(records, user)
                encoding = {"format": "multipart"} if route.startswith("post:api") else {}
                status = getattr((api if is_api else browse)(user), method or "get")(
                    url, **encoding
                ).status_code
                transaction.set_rollback(True)
            expected = (
                {404}
                if role == "outsider"
                else {200, 201, 202, 204, 302, 400, 409}
                if role in allowed
                else {403}
            )
            assert status in expected, f"{route} as {role}"


@pytest.mark.parametrize("name", COLLECTIONS)
def test_a_collection_keeps_to_the_persons_sites(records, site, cast, api, name):
    readers, writers, owner = COLLECTIONS[name]
    url, encoding = reverse(name), "multipart" if "import" in name else "json"
    assert APIClient().get(url).status_code == 401
    for role, user in vars(cast).items():
        hand_over(records, user)
        client = api(user)
        listed = client.get(url)
        if readers is None:
            assert listed.status_code in (403, 405)
        elif role == "outsider":
            assert all(row.get("site", row["id"]) != site.pk for row in listed.json()["results"])
        else:
            assert listed.json()["results"] if role in readers else listed.status_code == 403
        if writers is not None:
            status = client.post(url, {owner: records[owner].pk} if owner else {}, encoding).status_code
            # With no record named, the outsider is asking for their own site.
            is_writer = role in writers or (role == "outsider" and "admin" in writers)
            assert status == (404 if role == "outsider" and owner else 400 if is_writer else 403), role


def test_only_keepers_of_its_site_draft_a_purchase(records, cast, api):
    for route, body in (("", {"store": records["store"].pk}), ("draft/", {"alerts": [records["alert"].pk]})):
        for role, user in vars(cast).items():
            status = api(user).post(f"/api/v1/purchase-orders/{route}", body).status_code
            assert status == (404 if role == "outsider" else 201 if role in KEEPERS else 403), role


def test_another_sites_record_in_a_body_does_not_exist(records, other_site, cast, api):
    body = {"site": other_site.pk, "code": "X", "name": "X", "parent": records["asset"].pk}
    answer = api(cast.outsider).post("/api/v1/assets/", body)
    assert (answer.status_code, list(answer.json())) == (404, ["parent"])


@pytest.mark.parametrize("name", sorted(PERSONAL))
def test_personal_pages_need_only_a_sign_in(cast, browse, name):
    assert Client().get(reverse(name)).url.startswith("/sign-in/")
    assert browse(cast.requester).get(reverse(name), follow=True).status_code == 200


def test_the_remaining_routes(cast, browse, api):
    assert browse(cast.admin).get(reverse("site-create")).status_code == 403
    assert api(cast.admin).get("/api/v1/nothing/").json()["detail"].startswith("There is no such route")
    assert (
        browse(cast.outsider).post(reverse("token-revoke", args=[cast.admin.tokens.get().pk])).status_code
        == 404
    )
    assert Client().get("/healthz").json() == {"status": "ok"}


def test_the_schema_is_valid_and_complete():
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert not GENERATOR_STATS, "drf-spectacular had to guess"
    assert {"/api/v1/failures/", "/api/v1/assets/{id}/study/"} <= schema["paths"].keys()
