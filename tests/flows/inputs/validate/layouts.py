"""One random plant, written plainly or in random layouts."""

import csv
import io
from dataclasses import dataclass
from datetime import date, timedelta

from flows.inputs.cells.weekdays import NAMES
from tests.flows.inputs.ingest.readers.workbooks import WRITERS

CAPACITY = 24
CODES = {"E": (6, 14), "L": (14, 22), "N": (22, 6), "D": (7, 16)}
SETTINGS = f'truck_capacity = {CAPACITY}\ndefault_load_type = "regular"\ndate_order = "dmy"\n[shift_codes]\n'
SETTINGS += "".join(f'{code} = "{start:02}:00-{end:02}:00"\n' for code, (start, end) in CODES.items())
DAYS_OFF = ["OFF", "Holiday", "A/L", "sick", "frei", "-"]


@dataclass
class Plant:
    """An order has its customer, its date, and the type, loads and status of each item."""

    days: list[date]
    roster: dict[str, list[str | None]]
    orders: dict[str, tuple[str, date, list[tuple[str, int, str]]]]
    gates: dict[str, tuple[int, int, int]]


def random_plant(rng):
    monday = date(2027, 1, 4) + timedelta(weeks=rng.randrange(50))
    days = [monday + timedelta(days=number) for number in range(7)]
    roster = {
        name: [
            rng.choice("EL"),
            *(rng.choice([code, None]) for code in rng.choices([rng.choice("ELND")], k=6)),
        ]
        for name in rng.sample(["Ann", "Bob", "Zoë Ray", "D 07", "1042"], rng.randint(2, 4))
    }
    gates = {
        f"C{number}": (rng.randint(5, 9), rng.randint(13, 20), rng.choice([5, 6, 7])) for number in (1, 2)
    }

    def items(count):
        types, states = ["regular", "medical", "natural"], ["open", "open", "cancelled"]
        return [(rng.choice(types), rng.randint(1, 3), rng.choice(states)) for _ in range(count)]

    orders = {
        f"47{number}": (rng.choice(list(gates)), rng.choice(days), items(rng.randint(1, 3) if number else 2))
        for number in range(rng.randint(1, 5))
    }
    return Plant(days, roster, orders, gates)


def plain_files(plant):
    shifts = [["driver_id", "date", "shift_start", "shift_end"]]
    shifts += [[name, day, *_times(code)] for name, day, code in _duties(plant) if code]
    orders = [["order_id", "item", "customer_id", "delivery_date", "load_type", "loads", "status"]]
    for number, (customer, day, items) in plant.orders.items():
        orders += [[number, 10 * at, customer, day, *item] for at, item in enumerate(items, 1)]
    customers = [["customer_id", "loading_min", "drive_min", "unloading_min", "gate_hours"]]
    for name, (opens, closes, days) in plant.gates.items():
        customers.append([name, 20, 30, 25, f"Mon-{NAMES[days - 1]} {opens:02}:00-{closes}:00"])
    tables = {"shifts": shifts, "orders": orders, "customers": customers}
    return {name: as_csv(rows, ",") for name, rows in tables.items()}


def random_tables(plant, rng):
    """The rows of each table."""
    form = rng.choice(["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%d %b %Y", "%a %d %b %Y"])
    roster = rng.choice([_grid, _grid, _grid_of_pairs, _turned_grid, _list_of_cells, _repeating_rows])
    tables = {
        "shifts": roster(plant, rng, form),
        "orders": _export(plant, rng, form),
        "customers": _customers(plant, rng),
    }
    return {name: rng.choice([[], [["Example Mill"], []]]) + rows for name, rows in tables.items()}


def random_files(plant, rng):
    """A workbook under the name of a CSV file is read as what it is."""
    return {
        name: WRITERS["xlsx"]({"Sheet1": [[str(cell) or None for cell in row] for row in rows]})
        if rng.random() < 0.2
        else as_csv(rows, rng.choice(",;\t"))
        for name, rows in random_tables(plant, rng).items()
    }


def as_csv(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def _duties(plant):
    return [
        (name, *duty) for name, codes in plant.roster.items() for duty in zip(plant.days, codes, strict=True)
    ]


def _times(code):
    return [f"{hour:02}:00" for hour in CODES[code]]


def _cell(code, rng):
    if not code:
        return rng.choice(DAYS_OFF)
    start, end = CODES[code]
    halves = [f"{hour % 12}{'ap'[hour > 12]}m" for hour in (start, end)]
    return rng.choice(
        [code, code.lower(), "-".join(_times(code)), f"{start:02}00-{end:02}00", " to ".join(halves)]
    )


def _grid(plant, rng, form):
    rows, size = [], rng.choice([7, 7, 4])
    for first in range(0, 7, size):
        days = plant.days[first : first + size]
        rows.append([rng.choice(["Driver", "Fahrer", ""]), *(day.strftime(form) for day in days), "Hours"])
        rows += rng.choice([[], [["", *(f"{day:%a}" for day in days)]]])
        for name, codes in plant.roster.items():
            rows.append([name, *(_cell(code, rng) for code in codes[first : first + size]), 40])
        rows += rng.choice([[], [["Total", *[2] * len(days)], []]])
    return rows


def _grid_of_pairs(plant, rng, form):
    rows = [["", *(cell for day in plant.days for cell in (day.strftime(form), ""))]]
    rows.append(["Name", *rng.choice([["Start", "End"], ["In", "Out"], ["von", "bis"]]) * 7])
    for name, codes in plant.roster.items():
        pairs = (_times(code) if code else [rng.choice([*DAYS_OFF, ""]), ""] for code in codes)
        rows.append([name, *(cell for pair in pairs for cell in pair)])
    return rows


def _turned_grid(plant, rng, form):
    rows = [["Date", *plant.roster]]
    for day, *codes in zip(plant.days, *plant.roster.values(), strict=True):
        rows.append([day.strftime(form), *(_cell(code, rng) for code in codes)])
    return rows


def _list_of_cells(plant, rng, form):
    rows = [[name, day.strftime(form), _cell(code, rng), "North"] for name, day, code in _duties(plant)]
    return [["Employee", "Date", "Shift", "Depot"], *rng.sample(rows, len(rows))]


def _repeating_rows(plant, rng, form):
    rows = [["Driver", "Valid from", "Valid to", "Weekdays", "Start", "End"]]
    week = [plant.days[at].strftime(form) for at in (0, -1)]
    for name, codes in plant.roster.items():
        for code in sorted(set(codes) - {None}):
            days = rng.choice([", ", "/", " "]).join(NAMES[at] for at in range(7) if codes[at] == code)
            rows.append([name, *week, days, *_times(code)])
    return rows


def _export(plant, rng, form):
    """Items on whole rows, on rows that continue the first, or under a heading; perhaps with subtotals."""
    layout, has_totals = rng.choice(["whole", "continued", "headed"]), rng.random() < 0.5
    by_quantity, by_flag = rng.random() < 0.5, rng.random() < 0.5
    heads = rng.choice([["Order no", "Customer", "Delivery date"], ["Auftrag", "Kundennr", "Lieferdatum"]])
    own = ["Pos", "Feed type", "Qty (t)" if by_quantity else "Loads", "Is cancelled" if by_flag else "Status"]
    rows = [[*heads, *own, "Price", "Created on"]]
    for number, (customer, day, items) in plant.orders.items():
        head = [number, customer, day.strftime(form)]
        rows += [[*head, *[""] * 6]] if layout == "headed" else []
        not_cancelled = "no" if layout == "continued" and items[0][2] == "cancelled" else ""
        for at, (load_type, loads, status) in enumerate(items):
            rows.append(
                [
                    *(head if layout == "whole" or (layout == "continued" and not at) else [""] * 3),
                    rng.choice(["{}", "{:06}"]).format(10 * at + 10),
                    load_type,
                    loads * CAPACITY - rng.choice([0, 0.5, 20]) if by_quantity else loads,
                    ("X" if status == "cancelled" else not_cancelled) if by_flag else status,
                    rng.randint(90, 500),
                    "2026-12-20 09:15",
                ]
            )
        rows += [[rng.choice(["*", "Subtotal", f"Total {number}"]), *[""] * 4, 9, "", "", ""]] * has_totals
    return rows


def _customers(plant, rng):
    rows = [["Customer no", "Loading (min)", "Drive (h)", "Unloading", "Opening hours", "Phone"]]
    for name, (opens, closes, days) in plant.gates.items():
        hours = rng.choice([f"{opens}-{closes}", f"{opens}am-{closes - 12}pm", f"{opens}:00 - {closes}:00"])
        by_day = [f"{day} {hours if at < days else 'closed'}" for at, day in enumerate(NAMES)]
        gate = rng.choice([f"Mon to {NAMES[days - 1]} {hours}", "; ".join(by_day)])
        rows.append([name, 20, 0.5, "0:25", gate, "555 0100"])
    return rows
