from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class FailuresConfig(AppConfig):
    name = "failures"

    def ready(self) -> None:
        from assets.registries import (
            COMMISSIONING_CHECKS,
            ITEM_PANELS,
            OVERVIEW_PANELS,
            TABS,
            WHEN_BACK_IN_SERVICE,
            WHEN_REINSTATED,
            WHEN_RETIRED,
        )
        from core.access.roles import Right
        from core.attachments.models import HOLDERS, Holder
        from core.catalogues.registry import Catalogue, register
        from core.jobs.clock_watch import WAITS
        from core.offline.registries import FIELD_FORMS, FieldForm
        from core.ui.navigation import MENU, TODAY_PANELS, MenuEntry
        from failures.forms.report import FailureReportForm
        from failures.models import Cause, Failure, Mode
        from failures.services.failures import (
            check_commissioning,
            end_outages_of_retired,
            reopen_outages_of_reinstated,
            resume_outages_of_returned,
        )
        from failures.standard_entries import CAUSES, MODES

        MENU.append(
            MenuEntry(
                30, _("Failures"), "triangle-alert", "failures", Right.VIEW_FAILURES, ("failure", "coding")
            )
        )
        self._add_files()
        self._add_merging()
        TABS.append(MenuEntry(50, _("Observation"), "", "asset-observation", Right.VIEW_FAILURES))
        OVERVIEW_PANELS.append((10, "failures/panel.html"))
        WHEN_RETIRED.append(end_outages_of_retired)
        WHEN_REINSTATED.append(reopen_outages_of_reinstated)
        WHEN_BACK_IN_SERVICE.append(resume_outages_of_returned)
        COMMISSIONING_CHECKS.append(check_commissioning)
        ITEM_PANELS.append("failures/item_panel.html")
        TODAY_PANELS.append((50, "failures/today.html"))
        FIELD_FORMS["failure"] = FieldForm(10, _("Report a failure"), "failure-create", FailureReportForm)
        HOLDERS["failures.failure"] = Holder(
            lambda _user: Failure.objects.all(),
            Right.VIEW_FAILURES,
            Right.RECORD_FAILURES,
            Right.CURATE_HISTORY,
        )
        WAITS.extend([("failures.Coding", "claimed_until"), ("failures.Coding", "rests_until")])
        register(
            Catalogue(
                "causes", Cause, _("Causes"), _("Why things fail."), ["origin"], Right.MANAGE_SITE, CAUSES
            ),
            Catalogue(
                "failure-modes",
                Mode,
                _("Failure modes"),
                _("How things fail."),
                ["code"],
                Right.MANAGE_SITE,
                MODES,
            ),
        )

    def _add_merging(self) -> None:
        from assets.registries import MERGE_RULES, WHEN_MERGED
        from failures.services import merged_assets

        MERGE_RULES.update(merged_assets.RULES)
        WHEN_MERGED.append(merged_assets.follow_merge)

    def _add_files(self) -> None:
        from core.exports.workbook import SHEETS, Sheet
        from core.imports.plans import register
        from core.imports.undoing import CAUTIONS
        from failures import tables
        from failures.coding.services import answers_lost_by_undoing
        from failures.importing.importer import FailureImporter
        from failures.models import Renewal
        from failures.selectors import failures_of

        register(FailureImporter())
        CAUTIONS.append(answers_lost_by_undoing)
        SHEETS.append(
            Sheet(20, _("Failures"), lambda site: failures_of(site).standing(), tables.failure_export)
        )
        SHEETS.append(Sheet.of(24, _("Preventive replacements"), Renewal, tables.RENEWAL_EXPORT, "asset"))
