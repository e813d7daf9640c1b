from argparse import ArgumentParser, Namespace
from gettext import gettext as _
from typing import TYPE_CHECKING

from django.core.exceptions import ValidationError
from django.utils import translation

from cmms.commands.common import Refusal, open_migrated_installation, working
from cmms.commands.previews import print_batch, print_plan
from cmms.commands.reading import add_reading_arguments, opened, read_options

if TYPE_CHECKING:
    from core.access.models import Site
    from core.imports.models import Import
    from core.imports.plans import Choices

KINDS = ["auto", "assets", "failures", "parts", "parts-lists", "movements", "plans", "readings"]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind",
        metavar=_("KIND"),
        choices=KINDS,
        help=_("what the file holds: %(kinds)s. With auto, each sheet is recognised")
        % {"kinds": ", ".join(KINDS[1:])},
    )
    add_reading_arguments(parser)
    parser.add_argument("--site", metavar=_("CODE"), required=True)
    parser.add_argument("--asset", metavar=_("CODE"), help=_("the asset of the rows that name none"))
    parser.add_argument("--parent", metavar=_("CODE"), help=_("the asset that new assets become part of"))
    parser.add_argument(
        "--no-create", action="store_true", help=_("leave out the rows whose asset is missing")
    )
    parser.add_argument(
        "--dry-run", action="store_true", help=_("say what would be stored, and store nothing")
    )
    parser.add_argument(
        "--skip-bad-rows", action="store_true", help=_("leave out the rows that cannot be read")
    )
    parser.add_argument(
        "--remembered", action="store_true", help=_("read it as the last file with these headers was read")
    )
    parser.add_argument(
        "--update", action="store_true", help=_("change existing assets, parts and plans to match the file")
    )
    parser.add_argument(
        "--erase-empty", action="store_true", help=_("with --update, an empty cell erases the stored value")
    )
    parser.add_argument(
        "--was-mistake",
        action="store_true",
        help=_("with --update, a unit may change under existing figures"),
    )
    parser.add_argument(
        "--spread",
        action="store_true",
        help=_("spread the plans that have no date over their first interval"),
    )


def run(arguments: Namespace) -> None:
    open_migrated_installation()
    from core.imports.plans import AUTO, Choices

    with translation.override(arguments.lang), opened(arguments.file) as content:
        site = _site(arguments.site)
        choices = Choices(
            reading=read_options(arguments),
            target=_asset_id(site, arguments.asset),
            parent=_asset_id(site, arguments.parent),
            create_missing=not arguments.no_create,
            skip_bad_rows=arguments.skip_bad_rows,
            use_remembered=arguments.remembered,
            update=arguments.update,
            erase_empty=arguments.erase_empty,
            was_mistake=arguments.was_mistake,
            spread=arguments.spread,
        )
        load = _load_every_sheet if arguments.kind == AUTO else _load_one_kind
        try:
            imports = load(arguments, site, content, choices)
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        if arguments.dry_run:
            print(_("Dry run: nothing was stored."))
            return
        print(_("Records stored: %(count)s.") % {"count": sum(source.stored for source in imports)})
        if arguments.update:
            print(_("Records changed: %(count)s.") % {"count": sum(source.updated for source in imports)})


def _bad_rows() -> Refusal:
    return Refusal(_("Some rows cannot be read, so nothing was stored. Fix them, or add --skip-bad-rows."))


def _load_one_kind(arguments: Namespace, site: "Site", content: bytes, choices: "Choices") -> list["Import"]:
    from core.imports.committing import plan_file, store_now

    with working(_("Reading the file…")):
        plan = plan_file(None, site, arguments.kind, content, arguments.file.name, choices)
    print_plan(plan)
    if plan.obstacle:
        raise Refusal(plan.obstacle)
    if plan.rows.rejected and not choices.skip_bad_rows:
        raise _bad_rows()
    if arguments.dry_run:
        return []
    with working(_("Storing…")):
        return [store_now(plan)]


def _load_every_sheet(
    arguments: Namespace, site: "Site", content: bytes, choices: "Choices"
) -> list["Import"]:
    from core.imports.batches import load_all

    with working(_("Reading the file…")):
        batch = load_all(None, site, content, arguments.file.name, choices, dry_run=arguments.dry_run)
    print_batch(batch, arguments.file.name)
    if batch.has_bad_rows:
        raise _bad_rows()
    return batch.imports


def _site(code: str) -> "Site":
    from core.access.models import Site

    if site := Site.objects.filter(code__iexact=code).first():
        return site
    codes = ", ".join(Site.objects.values_list("code", flat=True)) or "–"
    raise Refusal(
        _("There is no site “%(code)s”. The sites are: %(codes)s.") % {"code": code, "codes": codes}
    )


def _asset_id(site: "Site", code: str | None) -> int | None:
    from assets.selectors import asset_by_code

    asset = asset_by_code(site, code) if code else None
    if code and asset is None:
        raise Refusal(_("The site has no asset “%(code)s”.") % {"code": code})
    return asset.pk if asset else None
