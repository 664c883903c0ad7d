"""`dax solve`: a whole folder as one horizon, with no Prefect and no database."""

import argparse
import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from flows.pipeline.flags import add_rules_flag, add_setting_flags, setting_overrides

if TYPE_CHECKING:
    from dax_model import Forecast, Problem, Result, Settings
    from flows.outputs.quantities import Balance

logger = logging.getLogger("dax.solve")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the plant folder")
    parser.add_argument(
        "--out", type=Path, required=True, help="the folder for schedule.csv, unassigned.csv and summary.json"
    )
    parser.add_argument(
        "--strict", action="store_true", help="stop at any bad row, or a pin that cannot hold"
    )
    parser.add_argument(
        "--write-model", metavar="FILE", type=Path, help="also write the paper's whole model, as .lp or .mps"
    )
    add_rules_flag(parser)
    add_setting_flags(parser)


def run(args: argparse.Namespace) -> int:
    from dax_model import InputError, forecast, solve
    from dax_model.explain import explain
    from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early
    from dax_model.problem.cutting import as_cut_by
    from dax_model.problem.own_rules import read_rules
    from dax_model.solving.model_file import ModelFile
    from dax_model.solving.warm_up import load_cached_code
    from flows.cli.forked import call_forked
    from flows.outputs.export import write_plan_files
    from flows.outputs.quantities import Balance

    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"--out must name a folder, but {args.out} is a file.")

    def get_ready() -> None:
        load_cached_code()
        start_solver_early()

    with sharing_a_solver_process():
        problem, settings, details, ordered = call_forked(lambda: _read(args), meanwhile=get_ready)
        rules = args.rules and read_rules(args.rules)
        model_file = args.write_model and ModelFile(args.write_model, problem, settings, rules)
        logger.info(f"Planning {len(problem.loads):,} loads, for at most {settings.time_limit_s:g} s.")
        result = solve(problem, settings, rules=rules)
        problem = as_cut_by(problem, result.trips, settings)
        left_out = explain(problem, result.trips, settings, rules=rules)
    expected = forecast(problem, result.trips, settings)

    broken_pins = [f"{left.load.name}: {left.detail}" for left in left_out if left.reason == "pin_conflict"]
    if broken_pins and args.strict:
        raise InputError("\n".join(broken_pins))
    for warning in (*result.notes, *broken_pins):
        logger.warning(warning)

    balance = Balance.of(ordered, [a.load for a in result.trips], [a.load for a in left_out], settings)
    summary = _summary(problem, result, len(left_out), balance, expected)
    args.out.mkdir(parents=True, exist_ok=True)
    files = write_plan_files(args.out, problem, result.trips, left_out, settings, expected, details)
    (args.out / "summary.json").write_text(json.dumps(summary, indent=2) + "\n")

    _print_figures(problem, result, len(left_out), balance, expected, settings)
    print(f"Results      {args.out}: {', '.join(files)}, summary.json")
    if model_file:
        model_file.write(result.trips)
        print(f"Model        {args.write_model}")
    return 0


def _read(args: argparse.Namespace) -> "tuple[Problem, Settings, Mapping[str, str], float]":
    from flows.inputs.plant import load_plant

    plant = load_plant(args.folder, setting_overrides(args), strict=args.strict)
    return plant.problem, plant.settings, plant.details, plant.ordered_quantity


def _summary(
    problem: "Problem", result: "Result", loads_left: int, balance: "Balance", expected: "Forecast"
) -> dict[str, object]:
    from dax_model.problem.trips import one_per_trip

    return {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "busy_min": result.busy_min,
        "solver": result.solver,
        "models_solved": result.models_solved,
        "seconds": round(result.seconds, 3),
        "plan_from": result.plan_from,
        "bound_from": result.bound_from,
        "loads_planned": len(result.trips),
        "loads_left": loads_left,
        "paid_min": problem.paid_min,
        "utilisation": _utilisation(problem, result),
        "expected_on_time": round(expected.expected_on_time, 3),
        "expected_overtime_min": round(expected.expected_overtime_min, 3),
        "expected_kept_min": round(expected.expected_kept_min, 3),
        "quantity": result.quantity,
        "cost": result.cost,
        "cost_bound": result.cost_bound,
        "expected_cost": round(expected.expected_cost, 3),
        "trips": len(one_per_trip(result.trips)),
        **{f"quantity_{name}": quantity for name, quantity in balance._asdict().items()},
    }


def _print_figures(
    problem: "Problem",
    result: "Result",
    loads_left: int,
    balance: "Balance",
    expected: "Forecast",
    settings: "Settings",
) -> None:
    from dax_model.problem.schedule import own_busy_min
    from dax_model.problem.wording import money
    from flows.outputs.extras import extras_of
    from flows.outputs.plan_lines import call_lines, cost_lines
    from flows.outputs.proof import proof_covers
    from flows.outputs.steady_advice import steady_advice

    trips, for_cost = result.trips, settings.goal == "cost"
    proof = "proven optimal" if result.status == "optimal" else f"proven within {result.gap:.2%} of the best"
    plan = [("Plan", f"{proof} {proof_covers(settings)}".rstrip() + f", in {result.seconds:.1f} s")]
    minutes = f"{own_busy_min(problem, trips):,} of {problem.paid_min:,} paid minutes"
    busy = f"{_utilisation(problem, result):.1%} busy ({minutes})"
    work = [
        ("Loads", f"{len(trips):,} planned, {loads_left:,} left"),
        *[("Ordered", str(balance))] * any(load.quantity is not None for load in problem.loads),
        ("Drivers", busy if problem.paid_min else "there are no paid shifts"),
    ]
    costs = cost_lines(problem, trips, settings)
    lines = [*costs, *plan, *work] if for_cost else [*work, *plan, *costs]
    lines += call_lines(problem, trips, settings)

    on_time, overtime_min = expected.expected_on_time, expected.expected_overtime_min
    outcome = (
        f"a cost of {money(expected.expected_cost, settings.currency)}"
        if for_cost
        else f"{expected.expected_kept_min:,.0f} minutes kept"
    )
    delays = f"{on_time:,.1f} loads on time, {overtime_min:,.0f} minutes of overtime, {outcome} (simulated)"
    lines.append(("With delays", delays))
    extras = [each for _, each in extras_of(problem, trips, settings)]
    if advice := steady_advice(extras, result.busy_min, on_time, overtime_min, settings):
        lines.append(("", advice))
    print("\n".join(f"{label:<13}{text}" for label, text in lines))


def _utilisation(problem: "Problem", result: "Result") -> float:
    from dax_model.problem.schedule import own_busy_min

    return own_busy_min(problem, result.trips) / problem.paid_min if problem.paid_min else 0.0
