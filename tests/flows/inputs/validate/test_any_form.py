"""Seeded properties: any plant in any form reads back the same, and no bytes give a traceback."""

import csv
import io
import random
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import pandas as pd
import pytest

from benchmarks.generate import TIMEZONE, generate
from dax_model.problem.clock import to_datetime
from dax_model.problem.errors import InputError
from dax_model.problem.plant import Pin
from flows.inputs.plant import load_plant
from tests.flows.inputs.ingest.readers.workbooks import WRITERS
from tests.flows.plant_files import FILES, PERIODS, PINS, write

HEADERS = {
    "customers": ["customer_id|Customer No", "loading_min|Loading time", "drive_min|Travel (min)"],
    "orders": ["order_id|Order #", "customer_id|Customer", "load_type|Feed type", "gate_open|Window start"],
    "shifts": ["driver_id|Driver", "shift_start|Start", "shift_end|End", "weight"],
    "lines": ["line_id|Line", "capacity", "last_load_type|Last load"],
    "line_capacity": ["line_id|Line", "start|From", "end|To", "capacity"],
    "pins": ["order_id|Order", "load_no", "driver_id|Driver", "line_id|Line", "load_start"],
}
HEADERS["customers"] += ["unloading_min|Unload", "gate_hours|Opening hours", "unload_bays|Bays"]
HEADERS["orders"] += ["gate_close|Window end", "priority", "ready_at|Ready time"]
TIME_FORMATS = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S%z", "%d %b %Y %H:%M", "%B %d, %Y %I:%M %p"]
NUMERIC_DATES = {
    "mdy": ["%m/%d/%Y %I:%M %p", "%m/%d/%y %H:%M"],
    "dmy": ["%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M:%S"],
}


def random_plant(rng):
    problem = generate(
        rng.randint(2, 12), rng.randint(1, 4), 2, days=2, seed=rng.randrange(999), everything=True
    )
    first = problem.loads[0]
    pin = Pin(first.order_id, 1, problem.shifts[0].driver_id, rng.choice([None, "L1"]), first.gate_open)
    customers = {load.customer_id: problem.customer_of(load) for load in problem.loads}
    return replace(problem, customers=tuple(customers.values()), pins=(pin,))


def typed_rows(problem):
    def at(minute):
        return None if minute is None else to_datetime(minute, TIMEZONE)

    def hours(customer):
        return (
            ", ".join(f"{a // 60}:{a % 60:02}-{b // 60:02}:{b % 60:02}" for a, b in customer.gate_hours)
            or None
        )

    return {
        "customers": [
            [
                load.customer_id,
                *(timedelta(minutes=part) for part in (load.loading_min, load.drive_min, load.unloading_min)),
                hours(problem.customer_of(load)),
                problem.customer_of(load).unload_bays,
            ]
            for load in problem.loads
        ],
        "orders": [
            [
                *(load.order_id, load.customer_id, load.load_type.value, at(load.gate_open)),
                *(at(load.gate_close), float(load.priority), at(load.ready_at)),
            ]
            for load in problem.loads
        ],
        "shifts": [[one.driver_id, at(one.start), at(one.end), float(one.weight)] for one in problem.shifts],
        "lines": [
            [line.line_id, line.capacity, line.last_load_type and line.last_load_type.value]
            for line in problem.lines
        ],
        "line_capacity": [
            [line.line_id, at(start), at(end), room]
            for line in problem.lines
            for start, end, room in line.periods
        ],
        "pins": [[*pin.key, pin.driver_id, pin.line_id, at(pin.load_start)] for pin in problem.pins],
    }


def as_text(value, rng, date_order, mark):
    match value:
        case None:
            return rng.choice(["", "NULL", "N/A"])
        case datetime():
            in_utc = value.astimezone(UTC).strftime("%Y-%m-%d %H:%MZ")
            return rng.choice([in_utc, *map(value.strftime, TIME_FORMATS + NUMERIC_DATES[date_order])])
        case timedelta():
            minutes = value.seconds // 60
            return rng.choice([f"{minutes}", f"{minutes} min", str(value)[:-3], f"{minutes - 1}{mark}25"])
        case "regular" | "natural":
            return rng.choice([value, value.upper()])
        case "medical":
            return rng.choice([value, "Medicated"])
        case str():
            return rng.choice([value, f" {value} "])
        case _:
            return str(rng.choice([value, float(value)])).replace(".", mark)


def as_cell(value, rng):
    if isinstance(value, timedelta):
        return rng.choice([value, value.seconds // 60, time(*divmod(value.seconds // 60, 60))])
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value


def untidy(rows, rng):
    stray = [None] * rng.randrange(2)
    title = rng.choice([[], [["Müller & Söhne, week 14"], []]])
    return title + [part for row in rows for part in ([], [*stray, *row, *stray])[rng.random() < 0.8 :]]


def as_csv(rows, rng):
    delimiter, text = rng.choice(",;\t"), io.StringIO()
    text.write(rng.choice(["", f"sep={delimiter}\r\n"]))
    options = {"lineterminator": rng.choice(["\n", "\r\n", "\r"]), "quoting": rng.choice([0, csv.QUOTE_ALL])}
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def write_in_random_forms(problem, folder, rng):
    date_order, shared = rng.choice(list(NUMERIC_DATES)), {}
    (folder / "dax.toml").write_text(f'timezone = "{TIMEZONE}"\ndate_order = "{date_order}"\n')
    for table, rows in typed_rows(problem).items():
        rng.shuffle(rows)
        cut = rng.randint(0, len(rows))
        parts = rng.choice([{table: rows}, {f"{table}_a": rows[:cut], f"{table}_b": rows[cut:]}])
        for name, part in parts.items():
            spell = rng.choice([str, str.upper, str.title])
            order = rng.sample(range(len(HEADERS[table])), len(HEADERS[table]))
            headers = [spell(rng.choice(HEADERS[table][at].split("|"))) for at in order]
            part = [[row[at] for at in order] for row in part]
            form, mark = rng.choice(["csv", "csv", "tsv", "parquet", "shared", *WRITERS]), rng.choice(".,")
            path = folder / spell(f"{name}.{form}")
            cells = untidy([headers, *([as_cell(value, rng) for value in row] for row in part)], rng)
            if form == "parquet":
                pd.DataFrame(part, columns=headers).to_parquet(path)
            elif form == "shared":
                shared[spell(name)] = cells
            elif form in WRITERS:
                path.write_bytes(WRITERS[form]({"Sheet1": cells}))
            else:
                texts = [[as_text(value, rng, date_order, mark) for value in row] for row in part]
                path.write_bytes(as_csv(untidy([headers, *texts], rng), rng))
    if shared:
        form = rng.choice(list(WRITERS))
        (folder / f"plant.{form}").write_bytes(WRITERS[form](shared))


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.sample(5)
def test_a_random_plant_in_random_forms_reads_back_the_same(tmp_path, seed):
    rng = random.Random(seed)
    problem = random_plant(rng)
    write_in_random_forms(problem, tmp_path, rng)
    assert load_plant(tmp_path, strict=True).problem == problem


def damaged(content, rng):
    scraps = [
        b",",
        b"\n",
        b'"',
        b"\x00",
        b"\xff\xfe",
        b"-",
        b"9" * 30,
        b"1e999",
        b"24:00",
        b"/",
        b"NULL",
        b"0",
    ]
    if rng.random() < 0.1:
        return rng.choice([b"", b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0", b"\xff\xfe"]) + rng.randbytes(
            200
        )
    content = bytearray(content)
    for _ in range(rng.randrange(4)):
        at = rng.randrange(len(content) // 3, len(content))
        content[at : at + rng.randrange(4)] = rng.choice([*scraps, rng.randbytes(2)])
    return bytes(content)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.sample(5)
def test_arbitrary_bytes_give_a_plant_or_an_input_error(tmp_path, seed):
    rng = random.Random(seed)
    texts = {name.removesuffix(".csv"): text for name, text in FILES.items() if name != "dax.toml"}
    texts["line_capacity"] = PERIODS + "L1,2027-03-01 08:00,2027-03-01 09:00,0\n"
    texts["pins"] = PINS + "A,1,D1,L1,2027-03-01 08:00\n"
    write(tmp_path, **{name: damaged(text.encode(), rng) for name, text in texts.items()})
    try:
        plant = load_plant(tmp_path)
    except InputError as error:
        assert ".csv" in str(error)
    else:
        assert all(load.trip_min > 0 for load in plant.problem.loads)
