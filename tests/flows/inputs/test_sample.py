import pytest

from dax_model.problem.errors import InputError
from dax_model.problem.plant import LoadType
from flows.inputs.plant import load_plant
from flows.inputs.sample import write_sample


def test_the_sample_plant_is_valid_and_has_what_it_is_meant_to_show(tmp_path):
    write_sample(tmp_path / "mill")
    plant = load_plant(tmp_path / "mill", strict=True)
    problem = plant.problem
    assert plant.settings.solver == "glpk"
    assert not plant.findings.warnings
    assert {load.load_type for load in problem.loads} == set(LoadType)
    assert any(period.capacity == 0 for line in problem.lines for period in line.periods)
    assert (plant.settings.steady, plant.settings.carry_days) == (True, 2)
    assert all(shift.truck_id and shift.break_min for shift in problem.shifts if not shift.hired)
    assert (plant.settings.goal, plant.settings.combine_loads) == ("cost", True)
    [note] = plant.findings.notes
    assert "drives between customers is an estimate" in note
    assert problem.rostered_sizes(plant.settings) >= {(16, 4), (24, 6)}
    assert problem.divisible
    assert any(customer.largest_truck for customer in problem.customers)
    assert all(load.quantity and "product" in plant.details[load.order_id] for load in problem.loads)
    assert any(customer.needs for customer in problem.customers)
    assert any(customer.gate_hours and customer.unload_bays for customer in problem.customers)


def test_writing_it_again_restores_only_what_is_missing(tmp_path):
    write_sample(tmp_path)
    (tmp_path / "lines.csv").unlink()
    (tmp_path / "notes.txt").write_text("mine")
    write_sample(tmp_path)
    assert (tmp_path / "lines.csv").exists()
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_users_file_is_never_overwritten(tmp_path):
    (tmp_path / "orders.csv").write_text("mine")
    with pytest.raises(InputError, match=r"has its own orders\.csv"):
        write_sample(tmp_path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("orders.csv", "mine")]
