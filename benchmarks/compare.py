"""DAX against CP-SAT, the reference model and a dispatch rule: `python -m benchmarks.compare [FOLDER ...]`.

Without folders it runs the synthetic cases below. It prints Markdown tables, with half the objective in
each cell: that is busy minutes unless a case has weights.
"""

import argparse
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.contenders import DaxRun, Entry, run_cp_sat, run_dax, run_rule
from benchmarks.generate import generate, write_plant
from dax_model import warm_up
from flows.inputs.plant import load_plant

CASES: dict[str, Callable[[Path], Path]] = {
    "30 loads": lambda folder: write_plant(generate(30, 8, 2, seed=101), folder),
    "120 loads": lambda folder: write_plant(generate(120, 30, 4, seed=102), folder),
    "two lines": lambda folder: write_plant(generate(120, 32, 2, seed=103), folder),
    "every feature": lambda folder: write_plant(
        generate(120, 30, 3, seed=104, everything=True), folder, natural_rule="not_after_medical"
    ),
    "1,200 loads": lambda folder: write_plant(generate(1200, 300, 36, seed=105), folder),
}
QUICK_S, EQUAL_S, LONG_S = 1, 10, 30
CURVE_S = (0.1, 0.3, 3)


@dataclass(frozen=True)
class Row:
    name: str
    loads: int
    rule: Entry
    reference: list[DaxRun]
    cp_sat: list[Entry]
    dax: dict[float, DaxRun]


def measure(name: str, folder: Path, with_curve: bool) -> Row:
    plant = load_plant(folder)
    limits = (QUICK_S, EQUAL_S, *(CURVE_S if with_curve else ()))
    return Row(
        name,
        len(plant.problem.loads),
        run_rule(plant),
        [
            run_dax(folder, plant, EQUAL_S, "--model", "reference", "--solver", solver)
            for solver in ("glpk", "highs")
        ],
        run_cp_sat(plant, LONG_S),
        {limit: run_dax(folder, plant, limit) for limit in limits},
    )


def table_line(row: Row) -> str:
    quick, full = row.dax[QUICK_S], row.dax[EQUAL_S]
    cp_sat = [
        max((one.objective for one in row.cp_sat if one.seconds <= by), default=0) for by in (EQUAL_S, LONG_S)
    ]
    cells = [
        row.name,
        f"{row.loads:,}",
        _half(row.rule.objective),
        *(_half(run.entry.objective) for run in row.reference),
        *map(_half, cp_sat),
        _half(quick.entry.objective) + (" (below CP-SAT)" if quick.entry.objective < cp_sat[1] else ""),
        _half(full.entry.objective),
        _half(full.bound),
        f"{1 - full.entry.objective / full.bound:.2%}",
        f"{max(run.process_s - limit for limit, run in row.dax.items()):.1f}",
        f"{full.peak_mb:.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def draw(rows: list[Row], path: Path) -> None:
    """Quality over time. Each DAX point is a run with that time limit; CP-SAT's are from one run."""
    import altair as alt

    points = [
        {
            "case": row.name,
            "method": method,
            "seconds": seconds,
            "share": entry.objective / row.dax[EQUAL_S].bound,
        }
        for row in rows
        for method, seconds, entry in (
            *(("DAX", limit, run.entry) for limit, run in row.dax.items()),
            *(("CP-SAT", entry.seconds, entry) for entry in row.cp_sat),
            *(("CP-SAT", LONG_S, entry) for entry in row.cp_sat[-1:]),
            *(("dispatch rule", seconds, row.rule) for seconds in (min(CURVE_S), LONG_S)),
        )
    ]
    methods = alt.Scale(domain=["DAX", "CP-SAT", "dispatch rule"])
    lines = alt.Chart(alt.InlineData(points), width=240, height=170).mark_line(
        clip=True, interpolate="step-after"
    )
    lines.encode(
        x=alt.X(
            "seconds:Q",
            scale=alt.Scale(type="log", domain=[0.1, LONG_S]),
            axis=alt.Axis(values=[0.1, 1, 10, 30]),
        ),
        y=alt.Y(
            "share:Q", scale=alt.Scale(domain=[0.7, 1]), axis=alt.Axis(format="%"), title="share of the bound"
        ),
        color=alt.Color("method:N", scale=methods, title=None),
        strokeDash=alt.StrokeDash("method:N", scale=methods, title=None),
    ).facet(alt.Facet("case:N", title=None, sort=[row.name for row in rows]), columns=3).save(
        path, scale_factor=1.5
    )


def _half(objective: float) -> str:
    return f"{objective / 2:,.0f}" if objective else "no plan"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folders", nargs="*", type=Path, help="plant folders, in place of the synthetic cases"
    )
    parser.add_argument("--plot", type=Path, help="also draw quality over time, as .png or .svg")
    args = parser.parse_args()
    warm_up()
    print(
        f"| case | loads | dispatch rule | reference, GLPK | reference, HiGHS | CP-SAT, {EQUAL_S} s "
        f"| CP-SAT, {LONG_S} s | DAX, {QUICK_S} s | DAX, {EQUAL_S} s | bound | gap "
        "| over the limit, s | memory, MB |"
    )
    print("|---" + "|--:" * 12 + "|")
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folders = {folder.name: folder for folder in args.folders}
        for name, folder in (
            folders or {name: write(Path(scratch, name)) for name, write in CASES.items()}
        ).items():
            rows.append(measure(name, folder, with_curve=bool(args.plot)))
            print(table_line(rows[-1]), flush=True)
    if args.plot:
        draw(rows, args.plot)


if __name__ == "__main__":
    main()
