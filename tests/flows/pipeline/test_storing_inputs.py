"""Files, day after day: what is stored, and what a stopped run leaves."""

from dataclasses import replace

import pytest

from dax_model.problem.errors import DaxError, InputError
from dax_model.problem.trips import Trip
from dax_model.replanning import horizons
from tests.flows.pipeline.plants import INPUTS, RESULTS, Plant, assert_whole, at, order, shift

GOOD = [order(name, f"{hour:02}:00") for name, hour in zip("ABCDE", range(7, 17, 2), strict=True)]
BAD = "X,C,pelleted,,,"
STORED = tuple(table for table in INPUTS + RESULTS if table not in ("raw_files", "raw_rows", "rejected_rows"))


@pytest.fixture
def plant(tmp_path):
    plant = Plant(tmp_path, orders=[*GOOD, BAD])
    plant.run()
    return plant


def test_raw_rows_are_kept_as_they_came_and_a_bad_one_is_rejected(plant):
    cells = "SELECT column_name, value FROM raw_cells WHERE file = 'orders.csv' AND row_number = 7"
    assert plant.rows(cells)[:3] == [("order_id", "X"), ("customer_id", "C"), ("load_type", "pelleted")]
    rejected = "SELECT run_id, file, row_number, column_name, value FROM rejected_rows"
    assert plant.rows(rejected) == [(1, "orders.csv", 7, "load_type", "pelleted")]
    assert set(plant.trips()) == set("ABCDE")


def test_the_same_files_twice_change_nothing_but_still_warn(plant, said):
    before = plant.contents()
    summary = dict(plant.run().lines)
    assert plant.contents() == before
    assert summary["Planned"].startswith("nothing new")
    assert "Rejected rows" in summary
    assert "pelleted" in said()
    assert plant.rows("SELECT status, rejected_in_run FROM runs") == [("completed", 1)] * 2


def test_a_mended_file_adds_only_its_changed_rows(plant):
    plant.write(orders=[*GOOD, "X,C,regular,,,"])
    plant.run()
    versions = "SELECT row_number, run_id, superseded_by FROM raw_rows WHERE file = 'orders.csv' ORDER BY ALL"
    assert plant.rows(versions)[-3:] == [(6, 1, None), (7, 1, 2), (7, 2, None)]
    assert plant.rows("FROM latest_rejected_rows") == []
    assert plant.trips()["X"] == "Ann 01 16:00"
    assert_whole(plant.db)


def test_the_next_days_files_add_to_what_is_stored(plant):
    plant.write(orders=[order("F", "07:00", day=2)], shifts=[shift("Bob", day=2)])
    plant.run()
    assert plant.trips()["F"] == "Bob 02 06:00"
    assert len(plant.trips()) == 6
    assert plant.rows("SELECT driver_id FROM shifts ORDER BY ALL") == [("Ann",), ("Bob",)]
    assert plant.horizons()[-1] == ("02 00:00", "02 18:00")


@pytest.mark.parametrize(
    ("orders", "strict"), [([order("F", "07:00", day=2), BAD], False), ([*GOOD, BAD], True)]
)
@pytest.mark.sample(1)
def test_a_stopped_run_changes_no_input_and_no_plan(plant, orders, strict):
    before = plant.contents(STORED)
    plant.write(orders=orders, shifts=[shift("Bob", day=2)])
    with pytest.raises(InputError):
        plant.run(strict=strict)
    assert plant.contents(STORED) == before
    assert plant.rows("SELECT status, stored_inputs FROM runs WHERE run_id = 2") == [("failed", False)]
    assert ("pelleted",) in plant.rows("SELECT value FROM latest_rejected_rows")
    assert plant.rows("SELECT run_id FROM raw_cells WHERE value = 'Bob'") == [(2,)]


def test_a_pin_that_cannot_hold_warns_and_under_strict_stores_nothing(plant, said):
    before = plant.contents(STORED)
    plant.write(
        orders=[order("F", "07:00", day=2), order("G", "07:00", day=3)],
        shifts=[shift("Ann", day=2), shift("Ann", day=3)],
        pins=[f"G,1,,,{at('12:00', day=3)}"],
    )
    with pytest.raises(InputError, match="The pin of load G/1 cannot hold"):
        plant.run(strict=True)
    assert plant.contents(STORED) == before

    plant.run()
    assert "The pin of load G/1 cannot hold" in said()
    assert "F" in plant.trips()


def test_a_plan_that_conflicts_with_an_earlier_horizon_is_not_stored(tmp_path, monkeypatch):
    plant = Plant(tmp_path, orders=[order("A", "12:30"), order("B", "13:00", "17:00")])
    plant.write(pins=[f"A,1,,,{at('11:30')}"])
    plant.run(until=at("12:00"))
    before, solve = plant.contents(), horizons.solve

    def forgetting_that_ann_is_away(problem, settings, **_):
        result = solve(problem, settings)
        trips = (Trip(problem.loads[0], "Ann", "L1", problem.shifts[0].start - 60),)
        return replace(result, trips=trips)

    monkeypatch.setattr(horizons, "solve", forgetting_that_ann_is_away)
    with pytest.raises(DaxError, match="not back from A/1"):
        plant.run()
    assert plant.contents() == before


def test_the_solvers_notes_are_warnings_and_are_stored(tmp_path, said):
    plant, solve = Plant(tmp_path, orders=GOOD), horizons.solve

    def with_a_note(*arguments, **options):
        return replace(solve(*arguments, **options), notes=("The solver crashed.",))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(horizons, "solve", with_a_note)
        plant.run()
    assert "The solver crashed." in said()
    assert plant.rows("SELECT notes FROM horizons") == [("The solver crashed.",)]
