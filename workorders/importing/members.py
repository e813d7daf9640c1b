"""The column that limits a family's plan to some of its members."""

from django.utils.translation import gettext as _

from assets.importing.register import Register
from assets.models import Asset
from core.imports.records import Line
from core.records import refuse
from core.spreadsheets.problems import Finding
from core.text import shorten
from workorders.asset_codes import read_codes, write_codes
from workorders.models import Plan


def listed_assets(line: Line, plan: Plan, register: Register) -> list[Asset]:
    codes = read_codes(line.get("only_assets", ""))
    if line.get("only_assets") and not codes:
        raise refuse("only_assets", _("Give asset codes, or leave it empty for the whole family."))
    if codes and plan.family is None:
        raise refuse("only_assets", _("Only a family's plan can be limited to some assets."))
    assets = []
    for key, code in codes.items():
        asset = register.by_code.get(key)
        if asset is None or asset.pk not in register.stored:
            message = _("No asset of this site has the code “%(code)s”.")
            raise refuse("only_assets", message, code=shorten(code, 60))
        assets.append(asset)
    return assets


def outsider_findings(line: Line, plan: Plan, assets: list[Asset]) -> list[Finding]:
    """They are kept, since an exported plan may list assets that have left its family."""
    outsiders = [asset for asset in assets if asset.family_id != plan.family_id]
    if not outsiders:
        return []
    message = _("These assets are not in its family, so the plan does not apply to them: %(codes)s.")
    codes = shorten(write_codes(outsiders), 200)
    return [Finding("not_in_family", line.row.number, message % {"codes": codes})]
