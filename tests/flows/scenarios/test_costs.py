"""Studies under the goal `cost`. Ann makes two trips of two hours, at 120 each, and a haulier asks 200."""

from dataclasses import replace

import pytest

from dax_model import InputError
from flows.inputs.validate.findings import Findings
from flows.scenarios.comparison import compare
from flows.scenarios.cost_proof import Spending, cost_difference
from flows.scenarios.delivery import Delivery
from flows.scenarios.outcome import solve_scenario
from flows.scenarios.page import write_page
from flows.scenarios.results import as_text
from flows.scenarios.study import Study
from tests.flows.scenarios.studies import scenarios_of

TABLES = {
    "orders": "order_id,customer_id,load_type,loads\nA,C,regular,4\n",
    "shifts": "driver_id,shift_start,shift_end,hired,cost_per_hour\n"
    "Ann,2027-03-01 06:00,2027-03-01 11:30,,\nH1,2027-03-01 06:00,2027-03-01 10:00,yes,100\n",
}
STUDY = """
[truck]
add_shifts = { shift_start = "06:00", shift_end = "10:00" }
[overtime]
overtime_min = 30
[cheap.add_shifts]
shift_start = "06:00"
shift_end = "10:00"
hired = "yes"
cost_per_hour = 0
cost_per_trip = 150
[alone]
remove_drivers = "H1"
[busy]
goal = "busy_time"
"""


def compared(folder, study, **flags):
    flags = {"goal": "cost", "iteration_limit": 100_000, "gap": 0} | flags
    scenarios = list(scenarios_of(folder, study, flags, **TABLES).values())
    return compare(scenarios, list(map(solve_scenario, scenarios)))


def test_one_more_truck_against_the_haulier(tmp_path):
    rows = compared(tmp_path, STUDY, wage_per_hour=50, currency="EUR")
    columns = ("quantity", "running_cost", "hired_cost", "overtime_cost", "wages", "total_cost", "verdict")
    assert [tuple(row.cells[column] for column in columns) for row in rows[:5]] == [
        (4, 240, 400, 0, 275, 915, "base"),
        (4, 480, 0, 0, 475, 955, "proven_loss"),  # It saves 160, and takes 200 in wages.
        (4, 360, 200, 30, 275, 865, "proven_gain"),
        (4, 240, 300, 0, 275, 815, "proven_gain"),
        (2, 240, 0, 0, 275, 515, "delivers_less"),
    ]
    assert rows[5].cells["verdict"] == "other_objective"
    assert (rows[0].cells["paid_min"], rows[0].cells["utilisation"]) == (330, pytest.approx(240 / 330))
    assert (
        rows[3].cells["changes"].endswith("haulier from 06:00 to 10:00 on 1 day at 0 an hour and 150 a trip")
    )
    assert "+40, proven loss" in as_text(rows)

    write_page(tmp_path / "page.html", Study("mill", Findings(), ()), rows)
    page = (tmp_path / "page.html").read_text()
    assert all(words in page for words in ("Cost in EUR", "<b>+40</b>", "proven to deliver less"))


def test_without_wages_a_note_says_that_a_driver_looks_free(tmp_path):
    _, truck = rows = compared(tmp_path, STUDY.split("[overtime]")[0])
    assert (truck.cells["total_cost_change"], truck.cells["wages"]) == (-160, None)
    assert "Set wage_per_hour" in truck.cells["notes"]
    assert "Wages" not in as_text(rows)


def test_a_load_that_no_plan_could_take_does_not_stop_a_proof(tmp_path):
    orders = "order_id,customer_id,load_type,drive_min\nA,C,regular,\nFAR,C,regular,600\n"
    base = scenarios_of(tmp_path, "[s]", {"goal": "cost"}, **TABLES | {"orders": orders})["base"]
    outcome = solve_scenario(base)
    unproven = replace(outcome, result=replace(outcome.result, ranks_proven=False))
    assert Delivery.of(base.problem, unproven, base.settings).is_the_most
    crowded = replace(unproven, left_out=(replace(outcome.left_out[0], reason="no_free_driver"),))
    assert not Delivery.of(base.problem, crowded, base.settings).is_the_most
    sharing = base.settings.replace(combine_loads=True)  # On a shared trip the load has other times.
    assert not Delivery.of(base.problem, unproven, sharing).is_the_most


def test_grace_is_given_to_every_load(tmp_path):
    scenario = scenarios_of(tmp_path, "[s]\ngrace_min = 20", **TABLES)["s"]
    assert {load.grace_min for load in scenario.problem.loads} == {20}


@pytest.mark.parametrize(
    ("keys", "words"), [("hired = true", "has no rate"), ("cost_per_hour = -1", "cost_per_hour = -1")]
)
def test_a_wrong_rate_is_refused_before_anything_is_solved(tmp_path, keys, words):
    study = f'[s]\nadd_shifts = {{ shift_start = "06:00", shift_end = "10:00", {keys} }}'
    with pytest.raises(InputError, match=words):
        scenarios_of(tmp_path, study, **TABLES)


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (Spending(89, 85, Delivery(5, False)), (-11, -15, -1, "proven_gain")),
        (Spending(90, 85, Delivery(5, False)), (-10, -15, 0, "within_gap")),
        (Spending(110, 101, Delivery(5, True)), (10, 1, 20, "proven_loss")),
        (Spending(110, 101, Delivery(5, False)), (10, 1, 20, "within_gap")),
        (Spending(50, 50, Delivery(4, True)), "delivers_less"),
        (Spending(50, 50, Delivery(4, False)), "quantity_differs"),
        (Spending(50, 50, Delivery(6, False)), "delivers_more"),
        (Spending(50, 50, Delivery(5, True, urgent_left=1)), "ranks_differ"),
        (Spending(50, 50, Delivery(5, True, pins_broken=1)), "pins_differ"),
    ],
)
def test_costs_are_proven_only_for_the_same_quantity(scenario, expected):
    assert cost_difference(scenario, Spending(100, 90, Delivery(5, True))) == expected


@pytest.mark.parametrize(
    ("quantity", "verdict"), [(5, (-50, -50, -40, "within_gap")), (6, "quantity_differs")]
)
def test_no_gain_is_proven_while_the_base_might_deliver_more(quantity, verdict):
    assert (
        cost_difference(Spending(50, 50, Delivery(quantity, True)), Spending(100, 90, Delivery(5, False)))
        == verdict
    )
