"""Seeded properties: a plant in any layout reads back the same, and a damaged layout gives no traceback."""

import random

import pytest

from flows.inputs.cells import BadCell, numbers, words
from flows.inputs.cells.dates import read_stamp
from flows.inputs.cells.gate_hours import read_gate_hours
from flows.inputs.cells.shifts import is_date_heading, read_shift
from flows.inputs.cells.weekdays import read_weekdays
from flows.inputs.validate.findings import InvalidInput
from tests.flows.inputs.validate.layouts import (
    SETTINGS,
    as_csv,
    plain_files,
    random_files,
    random_plant,
    random_tables,
)
from tests.flows.plant_files import read, rows_of, take, write

SCRAPS = [
    *(
        "",
        "",
        " ",
        "-",
        "/",
        ".",
        ":",
        ",",
        ";",
        "\n",
        '"',
        "(",
        "*",
        "0",
        "1",
        "7",
        "12",
        "24",
        "31",
        "99",
        "2027",
    ),
    *(
        "9" * 30,
        "1e999",
        "²",
        "٣",
        "İ",
        "ß",
        "\x00",
        "am",
        "pm",
        "h",
        "t",
        "Z",
        "+01:00",
        " to ",
        "#REF!",
        "NULL",
    ),
    *(
        "Mon",
        "Sa",
        "mar",
        "Dec",
        "06:00",
        "24:00",
        "6-14",
        "2027-03-14",
        "29/02",
        "46447",
        "0001-01-01",
        "OFF",
    ),
    *(
        "closed",
        "daily",
        "Total",
        "Start",
        "End",
        "Date",
        "Driver",
        "Weekdays",
        "Legend",
        "Week of ",
        "Item",
        "E",
    ),
]
READERS = [
    lambda text: read_stamp(text, None, "America/Chicago"),
    lambda text: read_stamp(text, "mdy", "Europe/Berlin", serials_have_times=True),
    lambda text: numbers.read_count(text, ","),
    lambda text: numbers.read_duration(text, ".", in_hours=True),
    lambda text: read_shift(text, {"e": "06:00-14:00"}),
    *(read_gate_hours, read_weekdays, is_date_heading, words.read_id),
]


def scrap(rng):
    return "".join(rng.choices(SCRAPS, k=rng.choice([1, 1, 2, 3, 5, 9])))


def damaged(rows, rng):
    rows = [list(map(str, row)) for row in rows]
    for _ in range(rng.randint(1, 4)):
        row, harm = rng.choice(rng.choice([rows, rows[:4]]) or [[]]), rng.randrange(6)
        at = rng.randrange(len(row) + 1)
        if harm < 3:
            row[at : at + 1] = [[scrap(rng)], [], ["".join(row[at : at + 1]) + scrap(rng)]][harm]
        elif harm == 3:
            rows.insert(rng.randrange(len(rows) + 1), list(row))
        elif harm == 4:
            del rows[(first := rng.randrange(len(rows) + 1)) : first + rng.choice([1, 1, 99])]
        else:
            rows = [other[:at] + other[at + 1 :] for other in rows]
    return rows


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sample(4)
def test_a_plant_in_random_layouts_reads_back_the_same(tmp_path, seed):
    rng = random.Random(seed)
    plant = random_plant(rng)
    plain = take(tmp_path, toml=SETTINGS, **plain_files(plant)).tables
    assert len(plain.orders) == sum(len(items) for *_, items in plant.orders.values())
    tables = read(write(tmp_path, toml=SETTINGS, **random_files(plant, rng)), strict=True).tables
    assert rows_of(tables.orders, "order_id", "status") == rows_of(plain.orders, "order_id", "status")
    for name in ("customers", "shifts"):
        assert tables.arrow[name].to_pylist() == plain.arrow[name].to_pylist()
    # The plain files count loads, and some layouts give quantities in their place.
    loads, plain_loads = (
        each.arrow["ordered_loads"].drop_columns(["quantity", "cut_from"]) for each in (tables, plain)
    )
    assert loads.to_pylist() == plain_loads.to_pylist()
    shares = tables.ordered_loads.groupby("order_id")["quantity"].sum(min_count=1)
    ordered = tables.orders.set_index("order_id")["quantity"][shares.index]
    assert shares.tolist() == pytest.approx(ordered.tolist(), nan_ok=True)


@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_layout_gives_tables_or_an_input_error(tmp_path, seed):
    rng = random.Random(seed)
    tables = random_tables(random_plant(rng), rng)
    files = {name: as_csv(damaged(rows, rng), ",") for name, rows in tables.items()}
    try:
        shifts = take(tmp_path, toml=SETTINGS, **files).tables.shifts
    except InvalidInput as error:
        assert ".csv" in str(error)
    else:
        assert (shifts["shift_start"] < shifts["shift_end"]).all()


@pytest.mark.parametrize("seed", range(2))
def test_any_cell_gives_a_value_or_a_sentence(seed):
    rng = random.Random(seed)
    for text in filter(None, (words.tidy(scrap(rng), is_text=False) for _ in range(1_000))):
        for reader in READERS:
            try:
                reader(text)
            except BadCell as error:
                assert str(error).endswith(".")
