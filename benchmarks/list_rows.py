"""What `core/ui/rows.py` gains on a page of failures: `python -m benchmarks.list_rows`."""

import os
import tempfile
import time
from collections.abc import Iterable
from statistics import median
from typing import Any

ROUNDS = 60
# How the library's documentation draws rows, with the same markup as ours.
DOCUMENTED = """{% for row in rows %}<tr>{% for column, cell in row.items %}
<td {{ column.attrs.td.as_html }} data-label="{{ column.header }}"><div dir="auto">{{ cell }}</div></td>
{% endfor %}</tr>{% endfor %}"""


def main() -> None:
    from cmms.commands.common import open_installation

    open_installation()
    from django.core.management import call_command
    from django.template import Context, Template
    from django.test import Client
    from django_tables2.rows import BoundRow

    from core.access.roles import Role
    from core.access.services.people import add_person
    from core.access.services.sites import create_site
    from core.imports.committing import plan_file, store_now
    from core.imports.plans import Choices
    from core.ui.rows import rows_of
    from core.ui.tags import register

    call_command("migrate", verbosity=0)
    site = create_site(None, code="B", name="Bench")
    lines = [f"Pump {n % 9},{1900 + n + 1}-01-14,2,Leak" for n in range(120)]
    content = "\n".join(["asset,failed_at,downtime (h),cause", *lines]).encode()
    store_now(plan_file(None, site, "failures", content, "log.csv", Choices()))
    client = Client(SERVER_NAME="localhost")
    client.force_login(add_person(None, site, [Role.ADMIN], username="admin"))
    documented = Template(DOCUMENTED)
    uses_library = False

    def either(context: Context, table: Any, records: Iterable[Any]) -> str:
        if not uses_library:
            return rows_of(context, table, records)
        table.context = context
        return documented.render(Context({"rows": [BoundRow(record, table) for record in records]}))

    register.simple_tag(either, takes_context=True, name="rows_of")
    seconds: dict[bool, list[float]] = {False: [], True: []}
    for turn in range(2 * ROUNDS):
        uses_library = turn % 2 == 1
        start = time.perf_counter()
        assert client.get(f"/sites/{site.pk}/failures/").status_code == 200
        seconds[uses_library].append(time.perf_counter() - start)
    ours = median(seconds[False])
    theirs = median(seconds[True])
    print(f"With django-tables2's own cells, the page takes {theirs / ours:.1f} times as long", end=" ")
    print(f"({1000 * theirs:.0f} ms, {1000 * ours:.0f} ms)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(CMMS_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        main()
