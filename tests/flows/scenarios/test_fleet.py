"""Studies of trucks, skills, cleaning and breaks. Each trip takes two hours, and each shift five."""

import tomllib
from dataclasses import replace

import pytest

from dax_model import Customer, InputError, Line, Load, Problem, Settings, Shift, Truck, solve
from flows.scenarios.changes import read_changes
from flows.scenarios.editing import apply_changes
from tests.flows.scenarios.studies import at, scenarios_of

SETTINGS = Settings(timezone="America/Chicago", slot_min=15, iteration_limit=300)
PLANT = Problem(
    loads=(
        Load("plain", "C", "regular", 30, 30, 30, gate_open=at("01 10:00")),
        Load("silo", "S", "regular", 30, 30, 30, gate_open=at("01 10:00")),
        Load("natural", "C", "natural", 30, 30, 30, gate_close=at("01 08:00")),
    ),
    shifts=(
        Shift("Ann", at("01 06:00"), at("01 11:00"), truck_id="T1"),
        Shift("Bo", at("01 07:00"), at("01 12:00"), truck_id="T2"),
    ),
    lines=(Line("L1", last_load_type="medical"),),
    customers=(Customer("S", needs=("blower",)),),
    trucks=(Truck("T1", "medical"),),
)
EXTRA = 'add_shifts = { shift_start = "06:00", shift_end = "11:00"'


def changed(keys, plant=PLANT):
    return apply_changes(plant, read_changes(tomllib.loads(keys)), SETTINGS.timezone)


@pytest.mark.parametrize(
    ("keys", "planned"),
    [
        ("", {"plain"}),
        ('remove_trucks = ["T1", "T2"]', set()),
        ('add_skills = { driver_id = "Bo", skills = "Blower" }', {"plain", "silo"}),
        ('add_skills = { truck_id = "T2", skills = ["blower"] }', {"plain", "silo"}),
        ("flush_min = 15", {"plain"}),  # No truck is known to be clean.
        ("flush_min = 15\ncleanout_min = 30", {"plain", "natural"}),
        (
            'flush_min = 15\nadd_trucks = { truck_id = "T3", last_load_type = "regular" }\n'
            f'{EXTRA}, truck_id = "T3" }}',
            {"plain", "natural"},
        ),
        ("break_min = 120", set()),  # Ann's break starts at 09:00, and Bo's at 10:00.
    ],
)
def test_each_change_has_its_effect_on_the_plan(keys, planned):
    assert {trip.load.order_id for trip in solve(changed(keys).problem, SETTINGS).trips} == planned


def test_a_truck_goes_with_its_shifts():
    edit = changed('remove_trucks = "T1"')
    assert (edit.problem.trucks, list(edit.problem.shifts_by_driver)) == ((), ["Bo"])
    assert edit.done == ["without truck T1 (1 shift)"]


def test_cleaning_can_be_forbidden():
    cleaning = changed("flush_min = 0\ncleanout_min = 20").problem
    assert (cleaning.lines[0].flush_min, [truck.cleanout_min for truck in cleaning.trucks]) == (0, [20, 20])
    never = changed('flush_min = "never"\ncleanout_min = "never"', cleaning).problem
    assert never == replace(PLANT, trucks=(*PLANT.trucks, Truck("T2")))


@pytest.mark.parametrize(
    ("keys", "note"),
    [
        (
            'add_skills = { driver_id = "Bo", skills = "blowr" }',
            "No load needs 'blowr'. Did you mean 'blower'?",
        ),
        ('add_trucks = { truck_id = "T3" }', "No shift has truck T3."),
        (f"{EXTRA} }}", "An added shift has no truck_id"),
    ],
)
def test_a_change_that_may_not_be_meant_gets_a_note(keys, note):
    [found] = changed(keys).notes
    assert note in found


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('remove_trucks = "T22"', "no truck 'T22'. Did you mean 'T2'"),
        ('add_trucks = { truck_id = "T2" }', "a truck 'T2' already"),
        ('add_skills = { skills = "blower" }', "either driver_id or truck_id"),
        ('add_skills = { driver_id = "Bo", skills = 3 }', "a word or a list of words"),
        ('add_skills = "blower"', "takes tables, such as { driver_id"),
        ("flush_min = true", 'or "never"'),
        ('add_lines = { load_types = "pellets" }', "unknown load type 'pellets'"),
        (f'{EXTRA}, truck_id = "X" }}', "no truck 'X'"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError) as error:
        changed(keys)
    assert message in str(error.value)


def test_a_break_that_cannot_fit_gets_a_note(tmp_path):
    """Both shifts last four hours, and a break starts after three at the earliest."""
    found = scenarios_of(tmp_path, "[fits]\nbreak_min = 60\n[long]\nbreak_min = 61\n")
    assert found["fits"].notes == ()
    assert found["long"].notes == ("The break cannot fit into 2 shifts, and is not planned there.",)
