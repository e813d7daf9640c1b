"""Other systems' exports, and one known history written in every way that people write it."""

import csv
import io
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support import read

EXPORTS = {
    "SAP notifications in French": (
        "Avis;Type d'avis;Poste technique;Description;Date de l'avis;Heure de "
        "l'avis\n10001;M2;US-FOUR-01;Fuite;03.06.2025;23:10:00",
        ("US-FOUR-01", datetime(2025, 6, 3, 23, 10), None, None),
    ),
    "SAP orders": (
        "Order,Order Type,Equipment,Description,Basic start date,Total actual costs\n"
        '4001,PM01,30000111,Belt,2025-06-03,"1,250.50"',
        ("30000111", datetime(2025, 6, 3), None, 1250.5),
    ),
    "Atlas": (
        "ID,Title,Status,Priority,Category,Asset Name,Location Name,Due Date,Date created,Completed On\n"
        "7,Leak,COMPLETE,HIGH,Corrective,Pump 1,Hall,2025-06-09 00:00,2025-06-03 08:00,2025-06-03 11:30\n"
        "8,Oil,COMPLETE,LOW,Preventive,Pump 1,Hall,2025-06-09 00:00,2025-06-04 08:00,2025-06-04 09:00",
        ("Pump 1", datetime(2025, 6, 3, 8), None, None),
    ),
}


@pytest.mark.parametrize("system", EXPORTS)
def test_an_export_needs_no_mapping(system):
    content, expected = EXPORTS[system]
    (event,) = read(content).events
    assert ((event.asset, event.failed_at, event.outage_hours, event.cost), bool(event.description)) == (
        expected,
        True,
    )


HEADERS = [
    ["Équipement", "Début panne", "Durée d'arrêt", "Coût", "Constat"],
    ["Asset", "Failure date", "Downtime", "Cost", "Description"],
    ["MACHINE", "DATE DE PANNE", "TEMPS D'ARRET", "COUT TOTAL", "OBSERVATIONS"],
]
DATES = [
    "%Y-%m-%d %H:%M",
    "%d/%m/%Y %Hh%M",
    "%m/%d/%y %I:%M %p",
    "%d.%m.%Y %H:%M:%S",
    "%d %b %Y %H:%M",
    "%Y-%m-%dT%H:%M:%S",
]
DURATIONS = [
    lambda minutes, mark: f"{minutes / 60:.6f}".replace(".", mark),
    lambda minutes, _mark: f"{minutes // 60}:{minutes % 60:02}",
    lambda minutes, _mark: f"{minutes // 60}h{minutes % 60:02}",
    lambda minutes, _mark: f"{minutes} min",
    lambda minutes, _mark: f"{minutes // 1440} days {minutes // 60 % 24:02}:{minutes % 60:02}:00",
]
FAILURES = st.tuples(
    st.sampled_from(["Four à chaux", "Pompe; n° 2", "Broyeur, côté mer", '=1+1 "bis"']),
    st.integers(0, 10**6),
    st.integers(1, 5000),
    st.integers(-(10**6), 10**8),
    st.sampled_from(["Fuite d'huile", "Arrêt\ndeux lignes", "<b>joint</b>", ""]),
)


@given(st.lists(FAILURES, min_size=1, max_size=12), st.data())
def test_a_known_history_is_read_back_from_any_dialect(failures, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    # The 25th settles the order of day and month.
    start, failures = datetime(2021, 1, 25, 8, 5), [("Four à chaux", 0, 90, 150, "Début"), *failures]
    mark, written, duration, gap = pick(",", "."), pick(*DATES), pick(*DURATIONS), pick("", " ", "\u00a0")
    order, text = data.draw(st.permutations(range(5))), io.StringIO()
    writer = csv.writer(
        text,
        delimiter=pick(",", ";", "\t", "|"),
        lineterminator=pick("\n", "\r\n"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    writer.writerows(pick([], [["Historique des pannes"], []]))
    headers, blanks = pick(*HEADERS), pick(0, 1)
    writer.writerow(headers[place] for place in order)
    for asset, offset, minutes, cents, words in failures:
        cost = f"{cents / 100:,.2f}".replace(",", gap).replace(".", mark)
        cells = [
            asset,
            (start + timedelta(minutes=offset)).strftime(written),
            duration(minutes, mark),
            cost,
            words,
        ]
        writer.writerows([[cells[place] for place in order], *[[""] * 5] * blanks])
    events = read(text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "cp1252"))).events
    assert [
        (e.asset, (e.failed_at - start) / timedelta(minutes=1), 60 * e.downtime, 100 * e.cost, e.description)
        for e in events
    ] == [
        (asset, offset, approx(minutes, abs=1e-3), approx(cents), words)
        for asset, offset, minutes, cents, words in failures
    ]
