"""Tables whose right reading is known, dressed up as strangers would send them."""

import csv
import io
import string
from dataclasses import dataclass
from datetime import datetime, timedelta

LANGUAGES = ["en", "fr", "es", "pt", "de", "it"]
# Polish has no word list.
UNKNOWN_LANGUAGE = "pl"
NONSENSE = "nonsense"

# In the order of LANGUAGES, then in Polish.
HEADERS = {
    "asset": "Machine|Équipement|Equipo|Equipamento|Anlage|Macchina|Urządzenie",
    "start": "Failure start|Début panne|Inicio de la avería|Início da falha"
    "|Störungsbeginn|Inizio guasto|Początek awarii",
    "end": "Failure end|Fin panne|Fin de la avería|Fim da falha|Störungsende|Fine guasto|Koniec awarii",
    "downtime": "Downtime (min)|Durée d'arrêt (min)|Tiempo de parada (min)|Tempo parado (min)"
    "|Stillstandszeit (min)|Tempo di fermo (min)|Przestój (min)",
    "description": "Description|Description|Descripción|Descrição|Beschreibung|Descrizione|Opis",
    "code": "Code|Code|Código|Código|Kennung|Codice|Indeks",
    "part_code": "Part number|Référence|Referencia|Código da peça|Artikelnummer|Codice articolo|Indeks",
    "name": "Name|Désignation|Nombre|Nome|Bezeichnung|Nome|Nazwa",
    "parent": "Parent|Parent|Equipo padre|Equipamento pai|Übergeordnete Anlage|Padre|Nadrzędny",
    "on_hand": "In stock|Stock|Existencias|Estoque|Bestand|Giacenza|Stan",
    "quantity": "Quantity|Quantité|Cantidad|Quantidade|Menge|Quantità|Ilość",
    "date": "Date|Date|Fecha|Data|Datum|Data|Dzień",
    "value": "Reading|Relevé|Lectura|Leitura|Zählerstand|Lettura|Odczyt",
    "unit": "Unit|Unité|Unidad|Unidade|Einheit|Unità|Jednostka",
    "task": "Task|Tâche|Tarea|Tarefa|Aufgabe|Attività|Czynność",
    "frequency": "Frequency|Périodicité|Frecuencia|Frequência|Intervall|Frequenza|Częstotliwość",
    "technician": "Technician|Technicien|Técnico|Técnico|Techniker|Tecnico|Mechanik",
    "shift": "Shift|Équipe|Turno|Turno|Schicht|Turno|Zmiana",
    "order": "Order number|N° OT|Número de orden|Número da ordem|Auftragsnummer|Numero ordine|Zlecenie",
    "checked": "Checked on|Vérifié le|Revisado el|Verificado em|Geprüft am|Verificato il|Sprawdzono",
}
MACHINES = [
    ["K-101", "K-102", "P-201", "P-202", "F-310"],
    ["Pump 1", "Pump 2", "Compressor", "Boiler", "Conveyor 3"],
    ["Tokarka", "Frezarka", "Prasa", "Piec", "Suwnica"],
]
PEOPLE = [["A. Martin", "J. Okafor", "L. Rossi", "K. Nowak"], ["Amina", "Joseph", "Lucia", "Karol"]]
SHIFTS = [["A", "B", "C"], ["1", "2", "3"], ["Morning", "Evening", "Night"]]
THINGS = ["belt", "bearing", "seal", "coupling", "filter", "valve", "chain", "sensor", "relay", "hose"]
SIZES = ["small", "large", "long", "short", "left", "right"]
TROUBLES = ["is worn through", "makes a loud noise", "broke at start-up", "runs far too hot"]
VERBS = ["Check", "Clean", "Grease", "Replace", "Tighten"]
FIRST_DAY = datetime(2024, 1, 1)


@dataclass
class Column:
    header: str
    cells: list
    # The field that must read it. None for a column that only distracts.
    field: str | None = None


def _moments(draw, count):
    minutes = sorted(draw.sample(range(0, 500_000, 5), count))
    return [FIRST_DAY + timedelta(minutes=each) for each in minutes]


def _machines(draw, count):
    return draw.choices(draw.choice(MACHINES), k=count)


def _part_names(draw, count):
    return draw.sample([f"{thing.title()} {size}" for thing in THINGS for size in SIZES], count)


def _codes(draw, prefix, count):
    return [f"{prefix}-{number}" for number in draw.sample(range(1000, 9999), count)]


def _failures(draw, count):
    starts = _moments(draw, count)
    minutes = [draw.randrange(10, 400) for _row in starts]
    ends = [start + timedelta(minutes=length) for start, length in zip(starts, minutes, strict=True)]
    texts = [f"the {draw.choice(SIZES)} {draw.choice(THINGS)} {draw.choice(TROUBLES)}" for _row in starts]
    lengths = [Column("end", ends, "restored_at"), Column("downtime", minutes, "downtime")]
    return [
        Column("asset", _machines(draw, count), "asset"),
        Column("start", starts, "failed_at"),
        Column("description", texts, "description"),
        *draw.sample(lengths, draw.choice([1, 2])),
    ]


def _assets(draw, count):
    codes = _codes(draw, "EQ", count)
    machines = draw.choice(MACHINES[1:])
    names = [f"{draw.choice(machines)} {draw.choice(SIZES)} {n}" for n in range(count)]
    parents = ["", "", *draw.choices(codes[:2], k=count - 2)]
    return [Column("code", codes, "code"), Column("name", names, "name"), Column("parent", parents, "parent")]


def _parts(draw, count):
    return [
        Column("part_code", _codes(draw, "PR", count), "code"),
        Column("name", _part_names(draw, count), "name"),
        Column("on_hand", [draw.randrange(60) for _row in range(count)], "on_hand"),
    ]


def _parts_lists(draw, count):
    code, name, _on_hand = _parts(draw, count)
    quantities = [draw.choice([1, 1, 2, 4, 8]) for _row in range(count)]
    return [
        Column("asset", _machines(draw, count), "asset"),
        code,
        name,
        Column("quantity", quantities, "quantity"),
    ]


def _movements(draw, count):
    parts = draw.choices(list(zip(_codes(draw, "PR", 4), _part_names(draw, 4), strict=True)), k=count)
    changes = [draw.choice([20, 10, -1, -2, -3]) for _row in parts]
    return [
        Column("part_code", [code for code, _name in parts], "code"),
        Column("name", [name for _code, name in parts], "name"),
        Column("date", _moments(draw, count), "at"),
        Column("quantity", changes, "quantity"),
    ]


def _plans(draw, count):
    tasks = [f"{draw.choice(VERBS)} the {name.lower()}" for name in _part_names(draw, count)]
    frequencies = draw.choices(["weekly", "monthly", "3 months", "yearly"], k=count)
    return [
        Column("asset", _machines(draw, count), "asset"),
        Column("task", tasks, "task"),
        Column("frequency", frequencies, "frequency"),
    ]


def _readings(draw, count):
    values = [round(100 + 57.3 * row + draw.random() * 40, 1) for row in range(count)]
    return [
        Column("asset", _machines(draw, count), "asset"),
        Column("date", _moments(draw, count), "at"),
        Column("value", values, "value"),
        Column("unit", ["h"] * count, "unit"),
    ]


KINDS = {
    "failures": _failures,
    "assets": _assets,
    "parts": _parts,
    "parts-lists": _parts_lists,
    "movements": _movements,
    "plans": _plans,
    "readings": _readings,
}


def _distractions(draw, columns, count):
    dated = next((column.cells for column in columns if isinstance(column.cells[0], datetime)), None)
    later = [
        (moment + timedelta(days=draw.randrange(5, 60))).date() for moment in dated or _moments(draw, count)
    ]
    others = [
        Column("technician", draw.choices(draw.choice(PEOPLE), k=count)),
        Column("shift", draw.choices(draw.choice(SHIFTS), k=count)),
        Column("order", [40_000 + 3 * row + draw.randrange(3) for row in range(count)]),
        Column("checked", later),
    ]
    return draw.sample(others, draw.randrange(1, 5))


def _header(draw, meaning, language):
    if language == NONSENSE:
        return "Zq" + "".join(draw.choices(string.ascii_lowercase, k=5))
    return HEADERS[meaning].split("|")[[*LANGUAGES, UNKNOWN_LANGUAGE].index(language)]


def stranger_table(draw, kind, language):
    """The file, and by header the field that must read each column."""
    count = draw.randrange(12, 50)
    columns = KINDS[kind](draw, count)
    columns += _distractions(draw, columns, count)
    draw.shuffle(columns)
    headers = [_header(draw, column.header, language) for column in columns]
    text = io.StringIO()
    csv.writer(text).writerows([headers, *zip(*(column.cells for column in columns), strict=True)])
    return text.getvalue(), {header: column.field for header, column in zip(headers, columns, strict=True)}
