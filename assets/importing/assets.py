"""A file of assets. A parent is given by its code, its name or a path, and may come after its parts."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from assets.history import history_changed
from assets.importing.characteristics import read_characteristics
from assets.importing.fields import DOSSIER, LINKS, PLACE, PLAIN
from assets.importing.levels import STEP_MARK, Levels
from assets.importing.readings import new_meter
from assets.importing.register import Register, asset_pickers
from assets.importing.updating import EDITOR, propose_update
from assets.models import Asset, Effect, Meter, RedundancyGroup, TimeBase
from assets.services.assets import check_dossier
from assets.state import refresh_states
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import Actor
from core.imports.entries import Entries, added_entries
from core.imports.models import Import
from core.imports.plans import Importer, ImportJob, ImportPlan, Question
from core.imports.records import Line, Records, fill, rows_in_words
from core.imports.signs import Signs
from core.imports.staging import Staged
from core.imports.updates import Updates
from core.records import check_past, refuse
from core.spreadsheets.likeness import equipment_share, is_quantity
from core.spreadsheets.matching import Matching
from core.spreadsheets.options import ReadOptions
from core.spreadsheets.problems import Finding
from core.spreadsheets.table import Table
from core.text import free_code, name_key, shorten

PATH_MARKS = [STEP_MARK, ">", "›", "»", "|", " / ", "\\", "/"]
MOST_ASKED = 60


class _Tree:
    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.records = Records(job, ["name", "code", "path"], layout=Levels(job.options))
        self.register = Register(job)
        self.updates = Updates(self.records)
        # In full, where the register has only what names them.
        stored = Asset.objects.filter(site=job.site).select_related("parent", "redundancy_group", *LINKS)
        self.stored = stored.order_by().in_bulk() if job.choices.update else {}
        self.entries = {name: Entries(job, model) for name, model in LINKS.items()}
        self.groups = {(g.parent_id, g.key): g for g in RedundancyGroup.objects.filter(site=job.site)}
        self.children: dict[tuple[int | None, str], list[Asset]] = defaultdict(list)
        for asset in self.register.stored.values():
            self._enter(asset)
        self.codes = {name_key(line.get("code")) for line in self.records.lines if line.get("code")}
        self.rows_by_code: dict[str, int] = {}
        self.unknown_characteristics: set[str] = set()
        self.namesakes: set[str] = set()
        # How many assets are put under each parent with no word on their effect.
        self.unsaid: Counter[str] = Counter()
        self.workshops = job.options.meanings_of("group")
        self.seen: Counter[tuple[int | None, str]] = Counter()
        texts = [line.get("path") or line.get("parent", "") for line in self.records.lines]
        self.mark = next((mark for mark in PATH_MARKS if any(mark in text for text in texts)), None)

    def _enter(self, asset: Asset) -> None:
        for key in {asset.code_key, name_key(asset.name)}:
            self.children[asset.parent_id, key].append(asset)

    def _steps(self, text: str) -> list[str]:
        return [step.strip() for step in (text.split(self.mark) if self.mark else [text]) if step.strip()]

    def build(self) -> None:
        """Each pass places the rows whose parent is known by then. Paths come when nothing else can."""
        waiting = self.records.lines
        paths = Counter(name_key(line.get("path", "")) for line in waiting)
        for line in waiting:
            steps = self._steps(line.get("path", ""))
            own = {name_key(line.get(name)) for name in ("code", "name") if line.get(name)}
            # Beside a bare code, a path that no other row shares is the asset's own.
            is_own = not line.get("name") and paths[name_key(line.get("path", ""))] == 1 and len(steps) > 1
            if steps and (is_own or not own or name_key(steps[-1]) in own):
                line.values.setdefault("name", steps.pop())
            line.values["above"] = [] if line.get("parent") else steps
        waiting = self._place_by_name(waiting)
        for line in waiting:
            if (
                len(steps := self._steps(line.get("parent", ""))) > 1
                and name_key(line.get("parent")) not in self.codes
            ):
                line.values["above"] = steps
        for line in sorted(
            (line for line in waiting if line.get("above")), key=lambda line: len(line.get("above"))
        ):
            with self.records.checking(line):
                self._place(line, self._walk(line.get("above")))
        for line in self._place_by_name([line for line in waiting if not line.get("above")]):
            with self.records.checking(line):
                raise refuse(
                    "parent",
                    _("Neither the site nor a usable row has this asset, or it is part of its own part."),
                )

    def _place_by_name(self, lines: list[Line]) -> list[Line]:
        while True:
            left = []
            unplaced = Counter(name_key(line.get("name", "")) for line in lines)
            for line in lines:
                with self.records.checking(line):
                    text = line.get("parent")
                    key = name_key(line.get("parent", ""))
                    is_awaited = key not in self.register.by_code and (
                        key in self.codes or unplaced[key] > (key == name_key(line.get("name", "")))
                    )
                    parent = None if not text or is_awaited else self.register.find(text, "parent")
                    if line.get("above") or (text and not parent):
                        left.append(line)
                    else:
                        self._place(line, parent or self.register.parent)
            if len(left) == len(lines):
                return left
            lines = left

    def _walk(self, steps: list[str]) -> Asset | None:
        parent = self.register.parent
        for depth, step in enumerate(steps):
            found = self.children.get((parent.pk if parent else None, name_key(step)), [])
            # A path may start anywhere in the tree.
            child = next(iter(found), None)
            if child is None and depth == 0:
                child = self.register.find(step, "path")
            if len(found) > 1 or not (child or self.register.creates):
                raise refuse("path", _("No single asset is found for “%(name)s”."), name=step)
            if child is None:
                self._enter(child := self.register.add(step, parent, self.codes))
            parent = child
        return parent

    def _stored_asset(self, line: Line, parent: Asset | None) -> Asset | None:
        if code := name_key(line.get("code", "")):
            if (first := self.rows_by_code.setdefault(code, line.row.number)) != line.row.number:
                raise refuse("code", _("Row %(row)s has this code too."), row=self.job.table.label_of(first))
            return self.register.by_code.get(code)
        place = (parent.pk if parent else None, name_key(line.need("name")))
        self.seen[place] += 1
        if self.seen[place] == 2:
            self.namesakes.add(line.get("name"))
        namesakes = [asset for asset in self.children.get(place, []) if asset.pk > 0]
        if not namesakes and self.job.choices.update:
            # It may be moving, or the file may not say where it is.
            namesakes = [asset for asset in self.register.by_name.get(place[1], []) if asset.pk > 0]
            namesakes = namesakes if len(namesakes) == 1 else []
        return next(iter(namesakes[self.seen[place] - 1 :]), None)

    def _place(self, line: Line, parent: Asset | None) -> None:
        if stored := self._stored_asset(line, parent):
            if stored.pk in self.stored:
                named_parent = parent if line.get("parent") or line.get("above") else None
                propose_update(self.updates, line, self.stored[stored.pk], named_parent, self.entries)
            self.records.count_known(line)
            return
        self.updates.warn_of_namesakes(line, self.register.by_name.get(name_key(line.get("name", "")), []))
        site = self.job.site
        asset = Asset(
            site=site, parent=parent, recorded_since=timezone.now() if site.recording_since else None
        )
        line.values.setdefault("name", line.get("code"))
        line.values.setdefault("code", free_code(line.get("name"), "EQ", self.register.by_code, self.codes))
        fill(asset, line.values, PLAIN)
        if parent and not (line.get("effect") or line.get("redundancy_group")):
            self.unsaid[parent.name] += 1
            asset.effect = Effect.NONE if self.workshops.get(name_key(parent.name)) else Effect.NEEDED
        asset.time_base = TimeBase.WEEKLY if asset.weekly_hours else TimeBase.CALENDAR
        check_dossier(asset)
        check_past(retired_at=asset.retired_at)
        if parent and parent.retired_at and not asset.retired_at:
            raise refuse("parent", _("This asset is retired."))
        if written := line.get("characteristic_values"):
            asset.family = self.entries["family"].find(line.get("family"))
            self.unknown_characteristics.update(read_characteristics(asset, written))
        counter = self._counter(line) if line.get("time_meter") else None
        self._join_group(asset, line.get("redundancy_group", ""))
        for name, entries in self.entries.items():
            setattr(asset, name, entries.get(line.get(name)))
        asset.derive()
        self.register.enter(self.job.writes.add(asset))
        self._enter(asset)
        if counter:
            counter.asset = asset
            asset.time_meter = self.job.writes.add(counter)
            asset.time_base = TimeBase.METER
            asset.weekly_hours = None
        line.values["parent"] = line.values["path"] = parent and parent.name
        self.records.keep(line)

    def questions(self) -> list[Question]:
        """A workshop that is taken for a machine would count as one in the site's MTBF and availability."""
        answers = [
            ("", _("One machine")),
            ("yes", _("A workshop or an area")),
        ]
        title = _("Is each one machine, which any of its parts stops, or a workshop?")
        parents = list(self.unsaid.items())
        return [
            Question("group", name, answers, title, rows_in_words(count))
            for name, count in parents[:MOST_ASKED]
        ]

    def _counter(self, line: Line) -> Meter:
        counter = new_meter(self.job.site, line.get("time_meter"), line.need("meter_unit"))
        if not counter.is_counter:
            raise refuse("time_meter", _("This meter is not a counter."))
        return counter

    def _join_group(self, asset: Asset, name: str) -> None:
        if not name and asset.effect != Effect.REDUNDANT:
            return
        if asset.parent is None:
            raise refuse("redundancy_group", _("Only an asset that is part of another can be redundant."))
        if not name:
            raise refuse("redundancy_group", _("Name the group, with the same name for each of its members."))
        key = (asset.parent.pk, name_key(name))
        if key not in self.groups:
            group = RedundancyGroup(site=asset.site, parent=asset.parent, name=name[:100], key=key[1])
            self.groups[key] = self.job.writes.add(group)
        asset.effect = Effect.REDUNDANT
        asset.redundancy_group = self.groups[key]


class AssetImporter(Importer):
    code = "assets"
    right = Right.EDIT_ASSETS
    route = "asset-list"
    title = _("Assets")
    summary = _("The equipment tree, with each dossier.")
    guide = _(
        "One row an asset, with a name or a code. Give its parent by code or by name, in any order, or "
        "give a path such as “Caster > Line 1 > Shear”."
    )
    fields = PLACE | DOSSIER
    usual_sheets = ("Machines", "Parc", "Matériel", "Equipment")
    signs = Signs(
        needs=[("name", "code", "path")],
        fields=dict.fromkeys(["parent", "path", "criticality", "commissioned_on"], 0.5)
        | dict.fromkeys(["maker", "model", "serial_number"], 0.2),
        words="asset",
    )
    editors = [EDITOR]
    models = [Asset, RedundancyGroup, Meter]
    watches = [Asset, *LINKS.values()]

    def resemblance(self, table: Table, matching: Matching) -> float:
        if Levels(ReadOptions())(table, table.rows, matching):
            return 2.0
        own = matching.columns.get("code", matching.columns.get("name"))
        has_repeats = (
            own is not None and table.profiles[own].distinct < 0.7 and "parent" not in matching.columns
        )
        score = 0.0 if has_repeats else super().resemblance(table, matching)
        unread = [column for column in table.profiles[:100] if column.index not in matching.columns.values()]
        if score and "name" in matching.columns and not any(map(is_quantity, unread)):
            # A list of pumps and ovens has the same headers as a list of parts.
            score += 0.7 * equipment_share(table.profiles[matching.columns["name"]])
        return score

    def known(self, site: Site) -> Mapping[str, Container[str]]:
        return {"code": set(Asset.objects.filter(site=site).values_list("code_key", flat=True))}

    def pickers(self, site: Site) -> dict[str, forms.Field]:
        return asset_pickers(site, target=False)

    def plan(self, job: ImportJob) -> ImportPlan:
        tree = _Tree(job)
        tree.build()
        tree.updates.try_out()
        tree.records.questions += tree.questions()
        if unknown := ", ".join(sorted(tree.unknown_characteristics)):
            message = _("These characteristics are left out, since their families lack them: %(names)s.")
            tree.records.columns.findings.append(
                Finding("unknown_code", None, message % {"names": shorten(unknown, 600)})
            )

        if tree.namesakes:
            message = _(
                "Several rows have the same name and no code, and each would be an asset of its own: %(names)s. "
                "If each row is a failure, import the file as a failure history instead."
            )
            names = shorten(", ".join(sorted(tree.namesakes)), 300)
            tree.records.columns.findings.append(Finding("duplicate_rows", None, message % {"names": names}))

        def finish(_staging: Staged) -> None:
            tree.register.settle()
            # A new standby may bring its group, and so its parent, back up.
            refresh_states(
                {a.parent_id for a in job.writes.new[Asset] if a.redundancy_group and a.parent_id > 0}
            )

        plan = tree.records.plan(additions=added_entries(*tree.entries.values()), finish=finish)
        return tree.register.complete(tree.updates.complete(plan))

    @contextmanager
    def undoing(self, actor: Actor, source: Import) -> Iterator[None]:
        made = source.made(Asset)
        parents = set(made.exclude(parent__in=made).values_list("parent", flat=True))
        yield
        history_changed(parents)
        refresh_states(parents)
