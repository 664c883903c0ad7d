"""An OR-Tools CP-SAT interval model with every rule, as a yardstick. It runs in a process of its own.

Each load has one start, and an optional interval in each shift and on each line that could take it.
"""

import time
from collections import defaultdict
from itertools import groupby
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from dax_model import LoadType, Problem, Settings, Trip
from dax_model.instance import Instance, Placement

WORKERS = 8  # With fewer, CP-SAT leaves out much of its portfolio of searches.


class _Model:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        domains = [cp_model.Domain.from_values(slots.tolist()) for slots in instance.start_slots]
        self.slot = [self.model.new_int_var_from_domain(domain, "") for domain in domains]
        self.goes = [self.model.new_bool_var("") for _ in instance.loads]
        self.in_shift: list[dict[int, Any]] = [{} for _ in instance.loads]
        self.on_line = [[self.model.new_bool_var("") for _ in instance.lines] for _ in instance.loads]
        self._define_shifts()
        self._define_lines()
        self._define_bays()
        self._define_natural_rule()
        self.model.maximize(
            sum(
                round(100 * (instance.shifts[shift].weight + load.priority)) * load.trip_min * takes
                for load, shifts in zip(instance.loads, self.in_shift, strict=True)
                for shift, takes in shifts.items()
            )
        )

    def _interval(self, load: int, after_min: int, size_min: int, present: Any) -> Any:
        start = self.slot[load] * self.instance.grid.slot_min + after_min
        return self.model.new_optional_fixed_size_interval_var(start, size_min, present, "")

    def _define_shifts(self) -> None:
        instance, trips = self.instance, defaultdict(list)
        for load, shift, slots, _ in instance.choices():
            if slots:
                self.in_shift[load][shift] = takes = self.model.new_bool_var("")
                self.model.add_linear_constraint(self.slot[load], slots[0], slots[-1]).only_enforce_if(takes)
                trips[shift].append((load, instance.grid.slots_for(instance.loads[load].trip_min), takes))
        for shift, own in trips.items():
            interval = self.model.new_optional_fixed_size_interval_var
            self.model.add_no_overlap(
                [interval(self.slot[load], size, takes, "") for load, size, takes in own]
            )
            first, end = (
                instance.first_slot(instance.shifts[shift]),
                instance.grid.slot_from(instance.shifts[shift].end),
            )
            self.model.add(
                sum(size * takes for _, size, takes in own) <= end - first
            )  # Implied; it helps the bound.
        for goes, shifts, lines in zip(self.goes, self.in_shift, self.on_line, strict=True):
            self.model.add_exactly_one([~goes, *shifts.values()])
            self.model.add_exactly_one([~goes, *lines])

    def _define_lines(self) -> None:
        for line, room in enumerate(self.instance.line_rooms):
            loadings = [
                self._interval(index, 0, self.instance.hold_min(load), self.on_line[index][line])
                for index, load in enumerate(self.instance.loads)
            ]
            demands, minute, most = [1] * len(loadings), 0, int(room.max())
            for level, run in groupby(room.tolist()):
                length = len(list(run))
                if level < most:
                    loadings.append(self.model.new_fixed_size_interval_var(minute, length, ""))
                    demands.append(most - level)
                minute += length
            self.model.add_cumulative(loadings, demands, most)

    def _define_bays(self) -> None:
        unloadings = defaultdict(list)
        for index, load in enumerate(self.instance.loads):
            if (customer := self.instance.problem.customer_of(load)).unload_bays is not None:
                unloadings[customer].append(
                    self._interval(index, load.outbound_min, load.unloading_min, self.goes[index])
                )
        for customer, intervals in unloadings.items():
            self.model.add_cumulative(intervals, [1] * len(intervals), customer.unload_bays)

    def _define_natural_rule(self) -> None:
        """A natural load guards its line from the start of a regular load until its own start.

        No medical load may start in a guarded stretch, and the stretches of one line do not overlap.
        """
        instance, model = self.instance, self.model
        of_type = {
            kind: [i for i, load in enumerate(instance.loads) if load.load_type == kind] for kind in LoadType
        }
        if not of_type[LoadType.NATURAL]:
            return
        if instance.settings.natural_rule == "adjacent":
            for natural in of_type[LoadType.NATURAL]:
                for medical in of_type[LoadType.MEDICAL]:
                    for both in zip(self.on_line[natural], self.on_line[medical], strict=True):
                        model.add(self.slot[natural] != self.slot[medical] + 1).only_enforce_if(both)
            return
        line_of = [sum(line * on for line, on in enumerate(lines)) for lines in self.on_line]
        cleaners = [
            i for i, load in enumerate(instance.loads) if load.load_type not in instance.sequencing.unclean
        ]
        guards = defaultdict(list)
        for natural in of_type[LoadType.NATURAL]:
            since, size = (model.new_int_var(low, instance.n_slots + 1, "") for low in (-1, 2))
            reasons = [~self.goes[natural]]
            for line, on in enumerate(self.on_line[natural]):
                guards[line].append(
                    model.new_optional_interval_var(since, size, self.slot[natural] + 1, on, "")
                )
                if instance.starts_clean(instance.lines[line]):
                    reasons.append(first := model.new_bool_var(""))
                    model.add(since == -1).only_enforce_if(first)
                    model.add_implication(first, on)
            for cleaner in cleaners:
                if (
                    cleaner != natural
                    and instance.start_slots[cleaner][0] < instance.start_slots[natural][-1]
                ):
                    reasons.append(follows := model.new_bool_var(""))
                    model.add(since == self.slot[cleaner]).only_enforce_if(follows)
                    model.add(line_of[cleaner] == line_of[natural]).only_enforce_if(follows)
                    model.add_implication(follows, self.goes[cleaner])
            model.add_exactly_one(reasons)
        many = len(instance.loads)
        for line, guarded in guards.items():
            interval = model.new_optional_fixed_size_interval_var
            medicals = [
                interval(self.slot[i], 1, self.on_line[i][line], "") for i in of_type[LoadType.MEDICAL]
            ]
            if (
                instance.settings.natural_rule == "not_after_medical"
            ):  # Guards may overlap, so take them one by one.
                for guard in guarded:
                    model.add_cumulative([guard, *medicals], [many] + [1] * len(medicals), many)
            elif np.max(instance.line_rooms[line]) <= 1:
                model.add_no_overlap(guarded + medicals)
            else:
                model.add_cumulative(guarded + medicals, [many] * len(guarded) + [1] * len(medicals), many)


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: _Model, started: float) -> None:
        super().__init__()
        self._model, self._started = model, started
        self.plans: list[tuple[float, tuple[Trip, ...]]] = []

    def on_solution_callback(self) -> None:
        model, plan = self._model, []
        for load, goes in enumerate(model.goes):
            if self.boolean_value(goes):
                shift = next(
                    shift for shift, takes in model.in_shift[load].items() if self.boolean_value(takes)
                )
                line = next(line for line, on in enumerate(model.on_line[load]) if self.boolean_value(on))
                plan.append(Placement(load, shift, line, self.value(model.slot[load])))
        self.plans.append((time.monotonic() - self._started, model.instance.trips(plan)))


def plans_by_cp_sat(problem: Problem, settings: Settings) -> list[tuple[float, tuple[Trip, ...]]]:
    """Each improving plan, and when it was found. Building the model counts, as it does for DAX."""
    started = time.monotonic()
    model, solver = _Model(Instance(problem, settings)), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(settings.time_limit_s - (time.monotonic() - started), 0.1)
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, settings.seed
    recorder = _Recorder(model, started)
    solver.solve(model.model, recorder)
    return recorder.plans
