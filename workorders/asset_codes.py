"""A list of assets as one text, for a form's field or a spreadsheet's cell."""

import re
from collections.abc import Iterable

from assets.models import Asset
from core.text import name_key

# A code that holds a separator stands between double quotes, as in a CSV file.
CODE = re.compile(r'\s*(?:"((?:[^"]|"")*)"|([^,;\n]+))')


def write_codes(assets: Iterable[Asset]) -> str:
    in_order = sorted(assets, key=lambda asset: asset.code_key)
    return ", ".join(_quoted(asset.code) for asset in in_order)


def _quoted(code: str) -> str:
    if re.search(r'[,;"]', code):
        return '"' + code.replace('"', '""') + '"'
    return code


def read_codes(text: str) -> dict[str, str]:
    """Each code as it was written, by the `code_key` that its asset would have."""
    codes = [quoted.replace('""', '"') or bare.strip() for quoted, bare in CODE.findall(text)]
    return {name_key(code): code for code in codes if code}
