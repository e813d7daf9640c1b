"""The site's assets as a file names them."""

from collections import defaultdict
from collections.abc import Container
from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from assets.history import history_changed
from assets.models import Asset
from assets.picker import AssetField
from core.access.models import Site
from core.access.roles import Right
from core.access.scope import may
from core.imports.plans import ImportJob, ImportPlan, Question, slip_question
from core.records import refuse
from core.spreadsheets.columns import slip_finding
from core.spreadsheets.names import WITHIN_MARK, Neighbours
from core.spreadsheets.problems import Finding
from core.text import free_code, name_key, shorten

COLUMNS = [
    "site",
    "parent",
    "code",
    "code_key",
    "name",
    "retired_at",
    "family",
    "time_meter",
    "commissioned_on",
]


def asset_keys(site: Site) -> set[str]:
    """Of the codes and the names of its assets."""
    pairs = Asset.objects.filter(site=site).order_by().values_list("code_key", "name")
    return {key for code_key, name in pairs for key in (code_key, name_key(name))}


def asset_pickers(site: Site, *, target: bool = True) -> dict[str, forms.Field]:
    pickers: dict[str, Any] = {
        "target": AssetField(site, label=_("Asset of the rows that name none"), required=False),
        "parent": AssetField(site, label=_("Make new assets part of"), required=False),
    }
    return pickers if target else {"parent": pickers["parent"]}


class Ambiguous(ValidationError):
    """Several assets have the name."""


class Register:
    """By code, or else by name. Those that it lacks are added with the import, if that is wanted."""

    def __init__(self, job: ImportJob) -> None:
        self.job = job
        self.by_code = dict[str, Asset]()
        self.by_name: dict[str, list[Asset]] = defaultdict(list)
        self.stored = Asset.objects.filter(site=job.site).only(*COLUMNS).order_by().in_bulk()
        for asset in self.stored.values():
            asset.site = job.site
            self.enter(asset)
        self.target = self._chosen(job.choices.target)
        self.parent = self._chosen(job.choices.parent)
        if self.parent and self.parent.retired_at:
            self.parent = None
        self.creates = job.choices.create_missing and may(job.actor, Right.EDIT_ASSETS, job.site.pk)
        self.missing: dict[str, None] = {}
        self.slips: dict[str, str] = {}
        self.namesakes: dict[str, list[Asset]] = {}
        # Why the last of them could not be used.
        self.ambiguity = ""

    def _chosen(self, pk: int | None) -> Asset | None:
        if pk is not None and pk not in self.stored:
            raise Http404(_("There is no such record in your sites."))
        return self.stored.get(pk)

    def enter(self, asset: Asset) -> None:
        self.by_code[asset.code_key] = asset
        self.by_name[name_key(asset.name)].append(asset)

    def find(self, name: str, field: str = "asset") -> Asset | None:
        coded = self.by_code.get(name_key(name))
        named = self.by_name.get(name_key(shorten(name, 200)), [])
        # A code that was made from a name, PRESS for "Press", does not tell that asset from its namesakes.
        if coded and (name == coded.code or coded not in named):
            return coded
        if not named and WITHIN_MARK in name:
            named = self._within(*name.split(WITHIN_MARK, 1))
        named = [asset for asset in named if not asset.retired_at] or named
        if len(named) > 1:
            message = _(
                "Several assets of the site are named “%(name)s”: %(codes)s. Say which it is, or put their "
                "codes in the file."
            )
            self.namesakes[name] = named
            self.ambiguity = message % {"name": name, "codes": shorten(", ".join(a.code for a in named), 100)}
            raise Ambiguous({field: self.ambiguity})
        return named[0] if named else None

    def _within(self, line: str, name: str) -> list[Asset]:
        """The site's assets of this name that are part of that line."""

        def is_in_line(asset: Asset) -> bool:
            parent = self.stored.get(asset.parent_id)
            if parent is None:
                return False
            return name_key(line) in (parent.code_key, name_key(parent.name)) or is_in_line(parent)

        return list(filter(is_in_line, self.by_name.get(name_key(name), [])))

    def add(self, name: str, parent: Asset | None, taken: Container[str] = ()) -> Asset:
        """The file is all that is known of it, so no earlier time counts as observed."""
        asset = Asset(
            site=self.job.site, parent=parent, name=shorten(name, 200), recorded_since=timezone.now()
        )
        asset.code = free_code(name, "EQ", self.by_code, taken)
        asset.derive()
        self.enter(self.job.writes.add(asset))
        self.missing[name] = None
        return asset

    @cached_property
    def _neighbours(self) -> Neighbours:
        return Neighbours(text for asset in self.stored.values() for text in (asset.name, asset.code))

    def get(self, name: str) -> Asset | None:
        """None if its rows are left out."""
        if not name:
            if self.target is None:
                raise refuse("asset", _("It cannot be left empty."))
            return self.target
        if (asset := self.find(name)) or name in self.missing:
            return asset
        if other := self._neighbours.of(name):
            self.slips[name] = other
        self.missing[name] = None
        return self.add(name, self.parent) if self.creates else None

    def complete(self, plan: ImportPlan) -> ImportPlan:
        """With what is to be said of its assets. One that the site has is a likelier twin than one of the file."""
        asked = [slip_finding(q.subject, q.answers[1][0]) for q in plan.questions if q.topic == "name"]
        plan.findings += [
            finding for pair in self.slips.items() if (finding := slip_finding(*pair)) not in asked
        ]
        plan.questions += [slip_question(*pair) for pair in self.slips.items()]
        plan.questions += [
            Question(
                "name",
                name,
                [("", _("Not said")), *((a.code, str(a)) for a in named[:50])],
                _("Names that several assets have"),
            )
            for name, named in self.namesakes.items()
        ]
        if self.creates:
            plan.missing_assets = list(self.missing)
        elif self.missing:
            message = _("The site does not have these assets, whose rows are left out: %(names)s.")
            plan.findings.insert(
                0, Finding("assets_unknown", None, message % {"names": shorten(", ".join(self.missing), 600)})
            )
        return plan

    def settle(self) -> None:
        """Once they are stored."""
        history_changed(
            {asset.parent_id for asset in self.job.writes.new.get(Asset, []) if (asset.parent_id or 0) > 0}
        )
