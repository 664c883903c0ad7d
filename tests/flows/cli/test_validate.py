import json
import os

import pytest

from flows.cli import main
from tests.flows.plant_files import FILES, ORDERS, padding, write
from tests.flows.stored_plans import plan


def validate(capsys, *words):
    status = main(["validate", *map(str, words)])
    return status, *capsys.readouterr()


def test_it_shows_what_was_understood_and_every_problem(tmp_path, capsys):
    orders = FILES["orders.csv"] + "C,58,regular,,,,\n" + padding("P{},C2,natural,,,,", 2)
    write(tmp_path, orders=orders, lines="Line,Colour\nL1,red\n")
    status, out, _ = validate(capsys, tmp_path)
    assert status == 0
    for part in (
        "columns: 'Line' as line_id",
        "ignored: 'Colour'",
        "5 loads",
        "2 shifts of 2 drivers, 18.0 hours, from Mon 01 Mar 2027 06:00 to Mon 01 Mar 2027 20:00",
        "orders.csv, row 4, column customer_id, value '58': 58 matches no customer, but 00058 exists",
        "1 row REJECTED",
    ):
        assert part in out
    assert validate(capsys, tmp_path, "--strict")[0] == 2
    assert {path.name for path in tmp_path.iterdir()} == set(FILES)


def test_json_has_the_tables_as_understood(tmp_path, capsys):
    status, out, _ = validate(capsys, write(tmp_path), "--json")
    document = json.loads(out)
    first, second = document["tables"]["orders"]
    assert (status, document["rejected"], document["tables"]["pins"]) == (0, [], [])
    assert (first["customer_id"], first["gate_open"], first["loads"]) == (
        "00058",
        "2027-03-01T08:00:00-06:00",
        2,
    )
    assert (second["gate_open"], second["drive_min"], second["status"]) == (None, None, "open")


def test_a_refusal_gives_a_cause_once_and_json_every_row(tmp_path, capsys):
    write(tmp_path, orders=ORDERS + padding("P{},C2,what,,,,", 150))
    status, out, err = validate(capsys, tmp_path, "--json")
    document = json.loads(out)
    assert (status, document["tables"], len(document["rejected"])) == (2, None, 150)
    assert "More than 20%" in document["errors"][0]
    assert err.count("not a known load type") == 1
    assert "row 2, column load_type, value 'what'" in err and "149 more rows: row 3, 4, 5, 6, 7, ..." in err


def test_it_applies_the_files_to_a_stored_plant(tmp_path, capsys):
    write(tmp_path, toml="iteration_limit = 10\n")
    for path in tmp_path.iterdir():
        os.utime(path, (1e9, 1e9))  # A run waits for files that are new.
    plan(tmp_path)
    status, out, _ = validate(capsys, write(tmp_path, orders=ORDERS + "A,,,,,,cancelled\n"))
    assert status == 0
    assert "1 order and 1 cancelled" in out


@pytest.mark.parametrize(
    ("toml", "words", "cause"),
    [
        ("slot_min = ", ["."], "not valid TOML"),
        ("slot_min = 0", ["."], "slot_min"),
        ("", ["nowhere"], "not a folder"),
        ("", [".", "--db", "orders.csv"], "not a DuckDB database"),
        ("", [".", "--now", "soon"], "soon"),
    ],
)
def test_json_is_an_object_whatever_fails(tmp_path, capsys, monkeypatch, toml, words, cause):
    monkeypatch.chdir(write(tmp_path, toml=toml))
    status, out, _ = validate(capsys, *words, "--json")
    document = json.loads(out)
    assert (status, document["tables"]) == (2, None)
    assert cause in document["errors"][0]
