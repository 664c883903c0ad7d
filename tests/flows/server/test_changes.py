"""What `dax serve --watch` takes for a change of the inputs. The clock is the test's own."""

import shutil
from types import SimpleNamespace

import pytest

from flows.cli import main
from flows.server import changes
from tests.flows.pipeline.plants import Plant, order

ORDERS = [order("A", "07:00"), order("B", "09:00")]


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    plant = Plant(tmp_path_factory.mktemp("planned"), orders=ORDERS[:1])
    plant.run()
    return plant


@pytest.fixture
def plant(planned, tmp_path):
    plant = Plant(tmp_path)
    shutil.copytree(planned.folder, tmp_path, dirs_exist_ok=True)
    return plant


@pytest.fixture
def watch(plant, monkeypatch):
    """`watch(seconds)` lets that time pass, and gives the number of runs that began."""
    clock, watched = [0.0], []
    monkeypatch.setattr(changes, "time", SimpleNamespace(monotonic=lambda: clock[0]))

    def count_runs(seconds, during_a_run=lambda: None):
        watched[:] = watched or [changes.InputChanges(plant.folder, plant.db)]
        runs = 0
        for _ in range(round(seconds * 4)):
            clock[0] += 0.25
            if watched[0].are_due():
                if (runs := runs + 1) == 1:
                    during_a_run()
                watched[0].mark_planned()
        return runs

    return count_runs


def test_a_burst_of_saves_gives_one_run_once_the_files_stand_still(plant, watch):
    assert watch(5) == 0
    for hour in range(10, 15):
        plant.write(orders=[order("A", f"{hour}:00")])
        assert watch(1.5) == 0
    assert (watch(1), watch(10)) == (1, 0)


def test_a_save_during_a_run_gives_another_even_if_it_is_taken_back(plant, watch):
    def save_and_take_back():
        plant.write(orders=[])
        plant.write(orders=ORDERS)

    assert watch(1) == 0
    plant.write(orders=ORDERS)
    assert watch(10, during_a_run=save_and_take_back) == 2


def test_outputs_temporary_files_and_unchanged_saves_start_nothing(plant, watch):
    assert watch(1) == 0
    plant.run()
    for name in ("plan.xlsx", "orders_today.csv"):
        assert main(["export", "--db", str(plant.db), "--out", str(plant.folder / name)]) == 0
    for name in ("~$orders.xlsx", ".orders.csv.swp", "orders.csv~", "orders.tmp", "orders - Copy.csv"):
        (plant.folder / name).write_text("order_id,customer_id,load_type\nZ,C,regular\n")
    plant.write(orders=ORDERS[:1])
    assert watch(10) == 0


def test_a_new_file_a_deleted_one_and_a_mended_setting_each_start_a_run(plant, watch):
    assert watch(1) == 0
    plant.write(pins=["A,1,Ann,,"])
    assert watch(5) == 1
    (plant.folder / "pins.csv").unlink()
    assert watch(5) == 1
    for settings in ("slot_min = five", "slot_min = 5"):
        (plant.folder / "dax.toml").write_text(settings)
        assert watch(5) == 1


@pytest.mark.parametrize(
    "while_stopped", [lambda p: p.db.unlink(), lambda p: (p.folder / "orders.csv").touch()]
)
def test_at_the_start_a_plant_is_planned_if_its_plan_may_be_older_than_its_files(plant, watch, while_stopped):
    while_stopped(plant)
    assert watch(5) == 1
