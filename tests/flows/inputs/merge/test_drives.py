"""Durations from settings, distances and coordinates, and the legs between customers."""

import pytest

from flows.inputs.cells.measures import read_degrees
from tests.flows.plant_files import ORDERS, padding, problems, read, refusal, rows_of, take

CUSTOMERS = "customer_id,drive_min,distance_km,latitude,longitude\n"
TIMES = "loading_min = 20\nunloading_min = 25\n"
PLANT = TIMES + "plant_location = [42.0, -93.0]\n"
STOPS = TIMES + "combine_loads = true\nmax_stops = 2\ntruck_capacity = 24\n"


def plant(folder, rows, toml=PLANT, stored=None, header=CUSTOMERS, **files):
    return take(folder, stored, customers=header + rows, orders=ORDERS, toml=toml, **files)


def minutes(outcome):
    return rows_of(outcome.tables.customers, "loading_min", "drive_min", "unloading_min")


def test_estimates_follow_the_settings(tmp_path):
    """Half a degree north is 55.6 km, and 72.3 km by road."""
    first = plant(tmp_path, "A,35,99,,\nB,,25,43,-93\nC,,,42.5,-93\nTotal,35,124,85.5,-186\n")
    assert minutes(first) == [(20, 35, 25), (20, 30, 25), (20, 87, 25)]
    assert first.notes[3:] == [
        "The drive_min of 1 customer is an estimate, from distance_km at 50 km/h: B (30 min).",
        "The drive_min of 1 customer is an estimate, from the straight line from plant_location times 1.3, "
        "at 50 km/h: C (87 min).",
    ]
    assert not read(tmp_path, first.tables).changed
    faster = plant(tmp_path, "", PLANT.replace("20", "10") + "speed_kmh = 100", first.tables)
    assert faster.changed and minutes(faster) == [(10, 35, 25), (10, 15, 25), (10, 43, 25)]
    assert minutes(plant(tmp_path, "", TIMES, faster.tables))[2] == (20, 43, 25)


@pytest.mark.parametrize(
    ("header", "cell", "toml", "drive_min", "note"),
    [
        ("Distance (miles)", "25", "", 48, "is read as miles"),
        ("Far (mi)", "25", '[columns.customers]\ndistance_km = "Far (mi)"', 48, "is read as miles"),
        ("Distance", "25", '[columns.customers]\ndistance_km = "Distance"', 30, "If it has miles"),
        ("km", "25 mi", "", 48, "from distance_km"),
    ],
)
def test_miles_are_not_taken_for_km_in_silence(tmp_path, header, cell, toml, drive_min, note):
    outcome = plant(tmp_path, f"A,{cell}\n", TIMES + toml, header=f"customer_id,{header}\n")
    assert minutes(outcome) == [(20, drive_min, 25)]
    assert note in "\n".join(outcome.notes)


@pytest.mark.parametrize(
    "cell",
    ["-93.5", "-93,500", "93.5-", "(93.5)", "-9.35E+01", "93.5 W", "W 93.5", "93°30'W", "93° 29' 59\" W"],
)
def test_the_forms_of_a_coordinate(cell):
    assert read_degrees(cell, "ew") == pytest.approx(-93.5, abs=0.02)


BAD_PLACES = {
    "0,0": "The place 0, 0",
    "-93.2,42.1": "swapped",
    "93.2 W,42.1 N": "swapped",
    "42.1,93.2": "west is negative",
    "52.5,13.4": "km from plant_location",
    "42.1,": "no longitude",
    "north,-93": "not a coordinate",
}


def test_a_wrong_place_costs_its_row_only_if_the_drive_depends_on_it(tmp_path):
    def rows(drive):
        bad = "".join(f"B{number},{drive},,{place}\n" for number, place in enumerate(BAD_PLACES))
        return bad + padding("C{},,,42.{},-93", 40).replace(",,,", f",{drive},,")

    found = {row: text for (row, _), text in problems(plant(tmp_path, rows(""))).items()}
    assert [words in found.pop(row) for row, words in enumerate(BAD_PLACES.values(), 2)] == [True] * 7
    assert not found
    stated = plant(tmp_path, rows("30"))
    assert (stated.rejections, stated.tables.customers["latitude"].count()) == ([], 40)
    assert all(words in "\n".join(stated.warnings) for words in BAD_PLACES.values())
    assert plant(tmp_path, rows("30"), TIMES).warnings == []


@pytest.mark.parametrize(
    ("customers", "toml", "words"),
    [
        (CUSTOMERS + "A,,,42.1,-93", TIMES, "Set plant_location"),
        (CUSTOMERS + "A,,,,", PLANT, "give distance_km, or latitude and longitude"),
        (CUSTOMERS + "A,30,,,", "", "set loading_min in dax.toml"),
        ("customer_id,Distance\nA,30", TIMES, "Is it distance_km?"),
        (
            CUSTOMERS + "A,,,52.1,9.5",
            TIMES + "plant_location = [9.7, 52.3]",
            "Or else plant_location is wrong",
        ),
    ],
)
def test_a_missing_time_names_what_would_supply_it(tmp_path, customers, toml, words):
    assert words in str(refusal(tmp_path, customers=customers, orders=ORDERS, toml=toml))


def test_legs_are_read_only_for_trips_with_several_stops(tmp_path):
    customers = "A,30,,42.1,-93\nB,30,,42.2,-93\nC,30,,42.3,-93\nD,30,,,\n"
    legs = "From,To,Minutes\nA,A,\nA,B,12\nB,A,14\nA,c,9\nDEPOT,A,30\n"
    first = plant(tmp_path, customers, STOPS, legs=legs)
    assert first.problem.legs == {("A", "B"): 12, ("B", "A"): 14, ("A", "c"): 9, ("DEPOT", "A"): 30}
    [warning] = first.warnings
    assert "2 unknown customers are not used: DEPOT, c. c matches no customer, but C exists" in warning
    estimates, apart = first.notes[2:]
    assert "2 drives between customers is an estimate" in estimates and "one stop: D." in apart
    assert plant(tmp_path, customers, STOPS, first.tables, legs=None).problem.legs == first.problem.legs
    off = plant(tmp_path, customers, TIMES, legs=b"\xff\x00")
    assert (off.problem.legs, off.warnings) == ({}, []) and "legs.csv is not read" in off.notes[0]


@pytest.mark.parametrize(
    ("toml", "legs", "words"),
    [
        (STOPS, None, "no drive between two customers is known"),
        (STOPS, "from_id,to_id,drive_min\nA,B,1800\n", "If they are seconds"),
        (TIMES + "max_stops = 2", None, "Set combine_loads = true"),
    ],
)
def test_stops_that_cannot_be_planned_are_named(tmp_path, toml, legs, words):
    [warning] = plant(tmp_path, "A,30,,,\nB,30,,,\n", toml, legs=legs).warnings
    assert words in warning
