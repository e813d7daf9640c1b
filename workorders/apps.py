from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class WorkOrdersConfig(AppConfig):
    name = "workorders"

    def ready(self) -> None:
        self._add_pages()
        self._add_reactions()
        self._add_files()
        self._add_corrections()
        self._add_damage_checks()

    def _add_damage_checks(self) -> None:
        from core.jobs.clock_watch import AFTERMATH_CHECKS
        from core.repairs.registry import register
        from workorders.damage import clock, costs, orders

        register(*orders.CHECKS, *costs.CHECKS, *clock.CHECKS)
        AFTERMATH_CHECKS.append(clock.warn_of_plans_ahead)

    def _add_corrections(self) -> None:
        from assets.registries import (
            MERGE_RULES,
            WHEN_BACK_IN_SERVICE,
            WHEN_FAMILY_CHANGED,
            WHEN_MERGED,
            WHEN_REINSTATED,
        )
        from core.repairs import registry as repairs
        from inventory.registries import WHEN_UNIT_CHANGED
        from workorders import plan_damage
        from workorders.services import asset_changes, merged_assets
        from workorders.services.units import follow_unit

        WHEN_UNIT_CHANGED.append(follow_unit)
        WHEN_REINSTATED.append(asset_changes.restore_work_of_reinstated)
        WHEN_BACK_IN_SERVICE.append(asset_changes.resume_plans_of_returned)
        WHEN_FAMILY_CHANGED.append(asset_changes.follow_family)
        MERGE_RULES.update(merged_assets.RULES)
        WHEN_MERGED.append(merged_assets.follow_merge)
        repairs.register(*plan_damage.CHECKS)

    def _add_files(self) -> None:
        from core.exports.workbook import SHEETS, Sheet
        from core.imports.plans import register
        from workorders import tables
        from workorders.importing.plans import PlanImporter
        from workorders.models import Charge, Plan, PlanStep, WorkOrder, WorkRequest

        register(PlanImporter())
        SHEETS.extend(
            [
                Sheet.of(
                    30,
                    _("Work requests"),
                    WorkRequest,
                    tables.REQUEST_EXPORT,
                    "asset",
                    "requested_by",
                    "order",
                ),
                Sheet.of(
                    32,
                    _("Work orders"),
                    WorkOrder,
                    tables.ORDER_EXPORT,
                    "site",
                    "asset",
                    "assignees",
                    "cost_account",
                ),
                Sheet.of(34, _("Hours and costs"), Charge, tables.CHARGE_EXPORT, "order", "person"),
                Sheet.of(
                    40,
                    _("Preventive plans"),
                    Plan,
                    tables.PLAN_EXPORT,
                    "asset",
                    "family",
                    "meter",
                    "assignees",
                    "component",
                    "only_assets",
                ),
                Sheet.of(
                    42,
                    _("Checklists"),
                    PlanStep,
                    tables.CHECKLIST_EXPORT,
                    "plan__asset",
                    "plan__family",
                    "plan__only_assets",
                ),
            ]
        )

    def _add_pages(self) -> None:
        from assets.registries import HEAD_ACTIONS, TABS
        from core.access.roles import Right
        from core.access.services.people import WHEN_RIGHTS_CHANGE
        from core.attachments.models import HOLDERS, Holder
        from core.documents.kinds import register
        from core.offline.registries import KIT_PARTS
        from core.ui.navigation import MENU, TODAY_PANELS, MenuEntry
        from core.ui.search import SEARCHABLE, Searchable
        from failures.registries import LACKS_A_PRICE, SHEET_ACTIONS, SHEET_LINKS
        from workorders.details import lacks_a_price, links_of_failure
        from workorders.documents import TIME_SHEET, YEARLY_PLAN
        from workorders.models import Plan, WorkOrder, WorkRequest
        from workorders.offline import register_forms, work_kit
        from workorders.selectors import listed_orders, visible_requests
        from workorders.services.instructions import release_work

        MENU.append(
            MenuEntry(
                6,
                _("My requests"),
                "inbox",
                "requests",
                Right.REQUEST_WORK,
                ("request",),
                unless=Right.VIEW_WORK,
            )
        )
        MENU.append(MenuEntry(25, _("Work"), "clipboard-list", "work", Right.VIEW_WORK, ("work", "order")))
        MENU.append(MenuEntry(32, _("Requests"), "inbox", "requests", Right.VIEW_WORK, ("request",)))
        MENU.append(MenuEntry(34, _("Preventive"), "calendar-sync", "plans", Right.VIEW_WORK, ("plan",)))
        MENU.append(MenuEntry(50, _("Costs"), "coins", "costs", Right.PLAN_WORK, ("costs",)))
        TABS.append(MenuEntry(17, _("Work"), "", "asset-work", Right.VIEW_WORK))
        TODAY_PANELS.append((10, "workorders/today.html"))
        HEAD_ACTIONS.append("workorders/asset_action.html")
        SHEET_ACTIONS.append("workorders/failure_action.html")
        SHEET_LINKS.append(links_of_failure)
        LACKS_A_PRICE.append(lacks_a_price)
        WHEN_RIGHTS_CHANGE.append(release_work)
        KIT_PARTS.append(work_kit)
        register_forms()
        SEARCHABLE.append(
            Searchable(20, _("Work orders"), Right.VIEW_WORK, listed_orders, "orders", "reference")
        )
        SEARCHABLE.append(
            Searchable(
                25,
                _("Work requests"),
                Right.VIEW_WORK,
                lambda site: WorkRequest.objects.filter(site=site),
                "requests",
                "reference",
            )
        )
        register(YEARLY_PLAN, TIME_SHEET)
        HOLDERS["workorders.workrequest"] = Holder(
            visible_requests, Right.REQUEST_WORK, Right.REQUEST_WORK, Right.PLAN_WORK
        )
        HOLDERS["workorders.workorder"] = Holder(
            lambda _user: WorkOrder.objects.all(), Right.VIEW_WORK, Right.DO_WORK, Right.PLAN_WORK
        )
        HOLDERS["workorders.plan"] = Holder(
            lambda _user: Plan.objects.all(), Right.VIEW_WORK, Right.PLAN_WORK, Right.PLAN_WORK
        )

    def _add_reactions(self) -> None:
        from assets.registries import METER_CAUTIONS, WHEN_COPIED, WHEN_METER_RENAMED, WHEN_READ, WHEN_RETIRED
        from failures.registries import REPORT_FIELDS, WHEN_CHANGED, WHEN_CORRECTED, WHEN_VOIDED
        from inventory.registries import TWIN_RULES, WHEN_AVAILABLE, WHEN_REVALUED
        from workorders.forms.orders import work_field
        from workorders.registries import WHEN_EDITED, WHEN_MOVED, WHEN_STORED
        from workorders.services import corrections
        from workorders.services.merged_parts import join_order_parts
        from workorders.services.meters import cautions_about_meter, follow_renamed_meter
        from workorders.services.occurrences import end_work_on_retired, end_work_on_voided, order_has_moved
        from workorders.services.orders import open_corrective
        from workorders.services.parts import follow_order, follow_revaluation, tell_of_arrival
        from workorders.services.plans import copy_plans, meter_was_read
        from workorders.services.renewals import hasten_plans_of
        from workorders.services.requests import tell_requesters

        WHEN_MOVED.extend([tell_requesters, order_has_moved])
        WHEN_STORED.append(follow_order)
        WHEN_AVAILABLE.append(tell_of_arrival)
        TWIN_RULES["workorders.orderpart"] = join_order_parts
        WHEN_REVALUED.append(follow_revaluation)
        WHEN_RETIRED.append(end_work_on_retired)
        WHEN_VOIDED.append(end_work_on_voided)
        WHEN_VOIDED.append(corrections.release_orders_of_voided)
        WHEN_CORRECTED.append(corrections.failure_was_corrected)
        WHEN_EDITED.append(corrections.order_was_corrected)
        WHEN_CHANGED.append(hasten_plans_of)
        WHEN_COPIED.append(copy_plans)
        WHEN_READ.append(meter_was_read)
        WHEN_METER_RENAMED.append(follow_renamed_meter)
        METER_CAUTIONS.append(cautions_about_meter)
        REPORT_FIELDS["work"] = (
            work_field,
            lambda actor, failure, wish: open_corrective(actor, failure, mine=wish == "mine"),
        )
