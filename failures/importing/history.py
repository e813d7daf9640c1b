"""From a file's history to the records that it would add."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from assets.history import history_changed
from assets.importing.register import Ambiguous, Register
from assets.models import Asset, ComponentType, Family
from core import formats
from core.imports.entries import Entries, added_entries
from core.imports.plans import MOST_QUESTIONS, SAMPLE_ROWS, ImportJob, ImportPlan, Question, slip_question
from core.imports.records import rows_in_words
from core.imports.staging import Staged
from core.spreadsheets.cells import text_of
from core.spreadsheets.problems import Finding, TableError
from core.spreadsheets.table import row_on_sheet
from core.text import name_key, shorten
from failures.history.events import Event
from failures.importing.details import Details, own_columns, split_options
from failures.importing.duplicates import newly_read, unseen_among
from failures.importing.observation import PERIODS, Observation
from failures.models import Cause, Failure
from failures.models.analysis import SheetStatus
from failures.reading.kinds import kind_of
from failures.reading.reader import read_table
from failures.services.failures import COST_STEP, take_effect

STALE_AFTER = timedelta(days=14)


class HistoryImport:
    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.site = job.site
        self.zone = job.site.zone
        options, details = split_options(job.options)
        self.causes = Entries(job, Cause)
        said = options.meanings.get("cause", {})
        # A code that means a cause of the catalogue is kept as the file wrote it, beside that cause.
        self.listed = {name_key(code): cause for code in said if (cause := self.causes.find(said[code]))}
        renamed = {code: meaning for code, meaning in said.items() if name_key(code) not in self.listed}
        options = replace(options, meanings=options.meanings | {"cause": renamed})
        options = replace(options, ignored=(*options.ignored, *own_columns(job.table)))
        if options.until == (today := self.site.now().date()):
            # Up to now, or the hours since midnight would cut the running life in two.
            options = replace(options, until=today + timedelta(days=1))
        self.file = read_table(
            job.table, job.name, options, self.site.now(), known=job.known, settled=job.settled
        )
        self.details = Details(job, details, list(self.file.columns.values()))
        self.register = Register(job)
        self.components = Entries(job, ComponentType)

    def plan(self) -> ImportPlan:
        file = self.file
        until = self.job.options.until
        plan = ImportPlan(
            job=self.job,
            columns=file.columns | self.details.columns,
            rows=file.rows,
            sources={name: [column] for name, column in file.halves.items()},
            findings=file.findings + self.details.findings,
            questions=[*self._kind_questions(), *(slip_question(*pair) for pair in file.slips.items())],
        )
        if not file.is_dated:
            plan.obstacle = _(
                "This file has no dates: it is studied on the spot, and not stored as failures."
            )
            return plan
        if until and until > self.site.now().date():
            raise TableError(_("The period cannot end in the future."), "period")
        self.assets = self._assets()
        plan.obstacle = self.register.ambiguity
        if plan.obstacle:
            return self.register.complete(plan)
        families = Entries(self.job, Family)
        plan.findings += self._give_families(families)
        failures = [event for event in file.events if event.failed and event.asset in self.assets]
        once_unread = newly_read(self.site, file.columns)
        self.unseen, doubts = unseen_among(
            self.site, failures, self.assets, self.details.number_of, once_unread
        )
        plan.findings += doubts
        for name in dict.fromkeys(event.component for event, _mark in self.unseen):
            self.components.get(name)
        self.job.writes.stream(Failure, len(self.unseen), self._failures)
        self._observe(plan)
        plan.new = len(self.unseen)
        plan.known = len(failures) - len(self.unseen)
        plan.finish = self._finish
        plan.totals = self._totals()
        plan.sample = self._sample()
        plan.additions = added_entries(families, *self.details.entries.values())
        self.register.complete(plan).questions.extend(self._cause_questions())
        return plan

    def _assets(self) -> dict[str, Asset]:
        register = self.register
        names_assets = "asset" in self.file.columns
        found: dict[str, Asset | None] = {}
        for name in dict.fromkeys(event.asset for event in self.file.events):
            if register.target and not (name and names_assets):
                found[name] = register.target
                continue
            with suppress(Ambiguous):
                found[name] = register.get(name or _("Unidentified equipment"))
        return {name: asset for name, asset in found.items() if asset}

    def _give_families(self, families: Entries) -> list[Finding]:
        """To the assets that come with the file. A history changes no stored asset."""
        kept = []
        for name, family in self.file.families.items():
            asset = self.assets.get(name)
            if asset and asset.pk < 0:
                asset.family = families.get(family)
                asset.derive()
            elif asset and asset.family_id != getattr(families.find(family), "pk", 0):
                kept.append(asset.name)
        message = _("These assets keep the family that the site gives them, and not the file's: %(names)s.")
        return (
            [Finding("family_kept", None, message % {"names": shorten(", ".join(kept), 300)})] if kept else []
        )

    def _local(self, moment: datetime | None) -> datetime | None:
        return moment and moment.replace(tzinfo=self.zone)

    def _is_open(self, event: Event) -> bool:
        is_said = "is_open" in self.details.matches and self.details.of(event.source).get("is_open")
        return bool(
            is_said
            and event.restored_at is None
            and event.downtime is None
            and not self.assets[event.asset].retired_at
        )

    def _failures(self) -> Iterator[Failure]:
        source = self.job.source
        now = timezone.now()
        local = self._local
        for event, mark in self.unseen:
            failure = Failure(
                site_id=self.site.pk,
                asset_id=self.assets[event.asset].pk,
                component=self.components.find(event.component),
                description=event.description,
                cause=event.cause,
                cause_type=self.listed.get(name_key(event.cause)),
                action=event.action,
                cost=None if event.cost is None else Decimal(repr(event.cost)).quantize(COST_STEP),
                count=event.count or 1,
                stopped=event.stopped,
                failed_at=local(event.failed_at) or now,
                repair_started_at=local(event.repair_started_at),
                restored_at=local(event.restored_at),
                date_only=event.date_only,
                end_date_only=event.end_date_only,
                stated_restart=local(event.started_at),
                stated_uptime=event.uptime,
                stated_downtime=event.downtime,
                stated_repair_time=event.repair_time,
                other_date=local(event.other_date),
                uptime_from_dates=self.job.options.uptime_from == "dates",
                source_id=source.pk,
                status=SheetStatus.IMPORTED,
                source_row=event.source and row_on_sheet(event.source),
                fingerprint=mark,
                is_simulated=source.is_simulated,
                created_at=now,
                **self.details.of(event.source) | {"is_open": self._is_open(event)},
            )
            failure.derive(self.zone)
            yield failure

    def _observe(self, plan: ImportPlan) -> None:
        options = self.job.options
        self.observation = Observation(self.job, self.register)
        if options.start or options.until or options.only or not PERIODS.is_in(self.job):
            self.observation.take_rows(self.file, self.assets)
        else:
            plan.findings = [finding for finding in plan.findings if finding.code != "period_assumed"]
            plan.findings += self.observation.take_sheets() if self.unseen else []
        self.observation.write()

    def _finish(self, staging: Staged) -> None:
        history_changed(map(staging.id_of, {*self.assets.values(), *self.observation.assets}))
        if still_down := {
            staging.id_of(self.assets[e.asset]) for e, _mark in self.unseen if self._is_open(e)
        }:
            take_effect(*still_down)

    def _kind_questions(self) -> list[Question]:
        table = self.job.table
        if "kind" not in self.file.columns:
            return []
        index = table.index_of(self.file.columns["kind"], "map")
        answers = {"failure": _("A failure"), "planned": _("Planned work, left out")}
        return [
            Question(
                "kind",
                word,
                [("", usual), *answers.items()],
                _("Which kinds of work are failures"),
                rows_in_words(count),
            )
            for word, count in Counter(map(text_of, table.column(index))).most_common(MOST_QUESTIONS)
            for usual in [answers.get(kind_of(word, table.headers[index]), _("Not said, so counted"))]
        ]

    def _cause_questions(self) -> list[Question]:
        listed = [
            (cause.name, str(cause)) for cause in Cause.objects.filter(site=self.site, is_retired=False)
        ]
        answers = [("", _("As it is written")), *sorted(listed, key=lambda pair: name_key(pair[1]))]
        words = Counter(event.cause for event in self.file.events if event.cause).most_common(MOST_QUESTIONS)
        return [
            Question("cause", word, answers, _("Which cause is which"), rows_in_words(count))
            for word, count in words
        ]

    def _totals(self) -> list[tuple[str, str]]:
        period = self.file.period
        events = [event for event, _mark in self.unseen]
        hours, costs = (
            [v for e in events if (v := getattr(e, name)) is not None] for name in ("outage_hours", "cost")
        )
        assert period
        today = self.site.now().date()
        days = {"start": formats.day(period.start), "end": formats.day(min(period.end.date(), today))}
        covered = _("from %(start)s to %(end)s") % days
        if not self.job.choices.reading.until and period.end.date() < today - STALE_AFTER:
            covered += ". " + _(
                "Nothing is known of the time since. If the file is complete up to today, give that as its end, below."
            )
        return [
            (_("Period covered"), covered),
            (_("Assets"), formats.number(len(set(self.assets.values())))),
            (_("Downtime"), formats.hours(sum(hours) if hours else None)),
            (_("Cost"), formats.money(sum(costs) if costs else None, self.site.currency)),
        ][: 4 if events else 2]

    def _sample(self) -> list[list[str]]:
        return [
            [_("Failed"), _("Asset"), _("Component"), _("Cause"), _("Description"), _("Downtime"), _("Cost")],
            *(
                [
                    formats.moment(e.failed_at, date_only=e.date_only),
                    self.assets[e.asset].name,
                    *(
                        shorten(str(text), 80) or formats.BLANK
                        for text in (e.component, self.listed.get(name_key(e.cause), e.cause), e.description)
                    ),
                    formats.hours(e.outage_hours),
                    formats.BLANK if e.cost is None else formats.money(e.cost, self.site.currency),
                ]
                for e, _mark in self.unseen[:SAMPLE_ROWS]
                if e.failed_at
            ),
        ]
