"""The whole reference model as a file that any solver reads."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from dax_model.building.demand import Demand
from dax_model.instance import Instance
from dax_model.mip.solvers.choice import require_room_for_whole_model
from dax_model.mip.windows.choice import whole_window
from dax_model.problem.clock import show
from dax_model.problem.cutting import as_cut_by
from dax_model.problem.errors import InputError
from dax_model.problem.own_rules import OwnRules, RulesFunction
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip, by_trip
from dax_model.solving.fixed_trips import FreeProblem
from dax_model.solving.solve import prepare

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


class ModelFile:
    """A file that could not be written is refused at once, before any time goes into solving."""

    def __init__(self, path: Path, problem: Problem, settings: Settings, rules: RulesFunction | None) -> None:
        if path.suffix.lower() not in COMMENT_MARKS or path.is_dir():
            raise InputError(
                f"A model is written to a file whose name ends in .lp or .mps, and not to {path}."
            )
        self._path, self._problem, self._settings = path, problem, settings
        self._rules = None if rules is None else OwnRules.of(rules, problem)
        self._builds_trips = Demand(problem, settings).leaves_a_choice
        self._prepare(problem, may_be_empty=self._builds_trips)

    def _prepare(self, problem: Problem, may_be_empty: bool = False) -> None:
        self._free = FreeProblem(problem, self._settings)
        self._instance = prepare(self._free, self._settings)
        self._instance.rules = self._rules
        if not require_room_for_whole_model(self._instance) and not may_be_empty:
            raise InputError("There is no model to write, since no load has a possible trip.")

    def write(self, trips: Sequence[Trip]) -> None:
        """Each rank is held at what these trips reach, so the model's optimum is the best objective.

        Where trips are built, its loads are these trips, and each load that they leave.
        """
        import pyomo.environ as pyo
        from pyomo.opt import ProblemFormat

        from dax_model.building.blocks import places_of, with_blocks
        from dax_model.mip.formulations.reference import ReferenceModel

        if self._builds_trips:
            cut = as_cut_by(self._problem, trips, self._settings)
            together = [[trip.load for trip in own] for own in by_trip(trips)]
            blocks = with_blocks(cut, together, self._settings, only_these=False)
            self._prepare(blocks)
            trips = places_of(blocks, trips)
        instance, suffix = self._instance, self._path.suffix.lower()
        plan = instance.placements([*self._free.pinned, *trips])
        options, staying, _ = whole_window(instance, plan)
        form = ReferenceModel(instance, options, staying)
        form.hold(instance.ranks_reached(plan))
        form.model.objective = pyo.Objective(expr=form.value, sense=pyo.maximize)
        file_format = ProblemFormat.cpxlp if suffix == ".lp" else ProblemFormat.mps
        self._path.parent.mkdir(parents=True, exist_ok=True)
        form.model.write(str(self._path), format=file_format, io_options={"symbolic_solver_labels": True})
        legend = "".join(f"{COMMENT_MARKS[suffix]} {line}\n" for line in _legend(instance))
        self._path.write_bytes(legend.encode() + self._path.read_bytes())


def _legend(instance: Instance) -> Iterator[str]:
    """Names are quoted as in JSON, since an id may hold characters that the file cannot."""
    zone, grid = instance.settings.timezone, instance.grid
    yield "x(i_j_t_l) is 1 when load i starts with shift j in slot t on line l."
    yield f"Slot 0 starts at {show(grid.origin, zone)}, and a slot has {grid.slot_min} minutes."
    for i, load in enumerate(instance.loads):
        yield f"load {i}: {', '.join(json.dumps(part.name) for part in load.parts)}"
    for j, shift in enumerate(instance.shifts):
        yield f"shift {j}: {json.dumps(shift.driver_id)} from {show(shift.start, zone)}"
    for l, line in enumerate(instance.lines):
        yield f"line {l}: {json.dumps(line.line_id)}"
