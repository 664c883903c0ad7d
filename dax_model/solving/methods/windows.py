"""Windows of the reference model, one after another, each from the plan that the last has left.

Their goals are noisy, so the plan may get a little worse on the way, and the best one is kept. A steady plan
takes only the changes that gain when it is played with delays.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, cycle

import numpy as np

from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.choice import for_windows, reference_variables
from dax_model.mip.solvers.maximising import maximise_in_turn
from dax_model.mip.solvers.process import SolverFailure, Waiting, until_time
from dax_model.mip.solvers.task import Outcome, Task
from dax_model.mip.windows.choice import MOST_OPTIONS, Window, WindowChoice, whole_window
from dax_model.mip.windows.goals import Goals
from dax_model.solving.method import Method, Plan, Stage, Steps

REACHES_TRIPS = (0.3, 3.0, 3.0)
"""Windows take turns at these lengths, in typical trips to either side."""
FIRST_GAP = 0.002
WINDOW_S, UNHURRIED_WINDOW_S, HANGS_AFTER_S = 0.15, 2.0, 10.0
# The solver should take this share of the time that there is for each shift, within these limits.
GOOD_SHARE, LEAST_GOOD_S, MOST_GOOD_S = 0.05, 0.005, 0.02
GOOD_OPTIONS, LEAST_BREADTH = 600, 0.2
MOST_SHIFTS, MOST_STEADY_SHIFTS = 16, 2
FEWEST_WINDOWS, WINDOWS_PER_LOAD_CUBED, REPLANNING_WINDOWS_PER_SHIFT = 40, 0.2, 20
MOST_FAILURES, MOST_EMPTY_IN_A_ROW = 3, 200
REST = 20
"""After the checker has seen a plan, windows go on for this many times as long as that took."""


@dataclass
class Shape:
    reach_trips: float
    shifts: float = 1.0


class Windows(Method):
    """After a search, they only look for gains in its plan. A first plan may take until `first_plan_by`."""

    first_plan_by = 0.0

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        instance, data = self._instance, stage.data
        self._solver, self._random = for_windows(stage.settings), np.random.default_rng(stage.seed(0))
        self._choice = WindowChoice(instance, data.load_price, self._random)
        self._goals = Goals(instance, data.load_price, data.line_price_until, self._random)
        self._plan = self._best = stage.best_plan()
        self._best_score = self._incumbent.score_of(self._best)
        self._has_news, self._rest_until, self._failures = False, 0.0, 0
        per_shift_s = (stage.deadline - time.monotonic()) / len(instance.shifts)
        self._good_s = min(max(GOOD_SHARE * per_shift_s, LEAST_GOOD_S), MOST_GOOD_S)
        self._window_s = UNHURRIED_WINDOW_S if stage.is_repeatable else WINDOW_S

    def improve(self, until: float) -> Steps:
        """Fill each shift in turn, and then choose windows at random."""
        follows_a_search, first_until = bool(self._stage.chains), max(until, self.first_plan_by)
        try:
            for window in () if follows_a_search else self._of_each_shift(first_until):
                yield from self._explore(window, first_until, heat=1.0)
            for shape, progress in zip(cycle(map(Shape, REACHES_TRIPS)), self._progress(until)):
                if (chosen := self._at_random(shape, until)) is None:
                    return
                seconds = yield from self._explore(chosen, until, 0.0 if follows_a_search else 1 - progress)
                self._resize(shape, chosen, seconds)
        finally:
            self._hand_in()

    def settle(self, until: float) -> Steps:
        """Add what still fits, and break ties. A small day is one window, and a larger one many."""
        self._go_on_from_the_incumbent()
        is_small = reference_variables(self._instance) <= MOST_OPTIONS
        for window in [whole_window(self._instance, self._plan)] if is_small else self._of_each_shift(until):
            if window.options and self._goes_on(until):
                goals = self._goals.settling(window, exact=is_small)
                seconds = UNHURRIED_WINDOW_S if is_small else self._window_s
                form, _ = yield from self._solve(window, goals, Task(False, seconds, is_window=True), until)
                if form:
                    self._note(form.read_plan(), on_tie=True)
                    self._plan = self._best
        self._hand_in(on_tie=True)

    def _goes_on(self, until: float) -> bool:
        return time.monotonic() < until and self._failures < MOST_FAILURES

    def _progress(self, until: float) -> Iterator[float]:
        """From 0 to 1, by the clock or by a count. That ends a tiny day or a replan, which no bound may."""
        stage, instance, started = self._stage, self._instance, time.monotonic()
        most = max(WINDOWS_PER_LOAD_CUBED * len(instance.loads) ** 3, FEWEST_WINDOWS)
        if instance.previous:
            most = min(most, REPLANNING_WINDOWS_PER_SHIFT * len(instance.shifts))
        most = stage.settings.iteration_limit or most
        for done in count():
            if done >= most or not self._goes_on(until):
                return
            by_the_clock = 0 if stage.is_repeatable else (time.monotonic() - started) / (until - started)
            yield min(max(done / most, by_the_clock), 1.0)

    def _of_each_shift(self, until: float) -> Iterator[Window]:
        for stretch in self._choice.each_shift():
            if not self._goes_on(until):
                return
            if (window := self._choice.window(self._plan, stretch)).options:
                yield window

    def _at_random(self, shape: Shape, until: float) -> Window | None:
        """None if no window seems to have any options."""
        for _ in range(MOST_EMPTY_IN_A_ROW):
            n_shifts = int(shape.shifts + self._random.random())
            stretch = self._choice.around_a_time(self._plan, n_shifts, shape.reach_trips)
            if (window := self._choice.window(self._plan, stretch)).options:
                return window
            if not self._goes_on(until):
                break
        return None

    def _resize(self, shape: Shape, window: Window, seconds: float) -> None:
        """More shifts after a window that was quick to solve, or small if the clock may not decide."""
        is_easy = len(window.options) < GOOD_OPTIONS if self._stage.is_repeatable else seconds < self._good_s
        most = MOST_STEADY_SHIFTS if self._incumbent.plays_plans else MOST_SHIFTS
        shape.shifts = min(max(shape.shifts * (1.06 if is_easy else 0.88), 1), most)

    def _explore(self, window: Window, until: float, heat: float) -> Waiting[float]:
        """Take the window's solution if it beats the freed trips. Gives the seconds that the solver took."""
        weights, freed = self._goals.exploring(window, heat), set(window.freed)
        task = Task(False, self._window_s, FIRST_GAP * heat, is_window=True)
        form, outcome = yield from self._solve(window, [weights], task, until)
        if len({at.shift for at in window.options}) == 1:  # It cannot be made easier by having fewer shifts.
            self._choice.breadth = min(
                max(self._choice.breadth * (1.03 if outcome.is_finished else 0.75), LEAST_BREADTH), 1
            )
        if form and weights[form.chosen()].sum() > weights[[at in freed for at in window.options]].sum():
            self._note(plan := form.read_plan())
            self._plan = self._best if self._incumbent.plays_plans else plan
        if self._stage.is_repeatable or time.monotonic() >= self._rest_until:
            self._hand_in()
        yield
        return outcome.seconds

    def _solve(
        self, window: Window, goals: Sequence[np.ndarray], task: Task, until: float
    ) -> Waiting[tuple[ReferenceModel | None, Outcome]]:
        """The model, if it holds a solution. No window lowers a rank."""
        form, outcome = ReferenceModel(self._instance, window.options, window.staying), None
        form.hold(self._instance.ranks_reached(self._plan))
        work = maximise_in_turn(form.model, map(form.sum_of, goals), self._solver, task)
        try:
            outcome = yield from until_time(work, min(until, time.monotonic() + task.seconds + HANGS_AFTER_S))
        except SolverFailure as failure:
            self._incumbent.note_failure(self._solver, failure)
            self._failures += 1
        outcome = outcome or Outcome(seconds=task.seconds)
        self._incumbent.count_model(self._solver, outcome.is_finished)
        return form if outcome.solved else None, outcome

    def _note(self, plan: Plan, on_tie: bool = False) -> None:
        score = self._incumbent.score_of(plan)
        if score > self._best_score or (on_tie and score == self._best_score):
            self._best, self._best_score, self._has_news = plan, score, True

    def _hand_in(self, on_tie: bool = False) -> None:
        """Offer the best plan. Give it up if it is refused, or if another method has found a better one."""
        started, is_refused = time.monotonic(), False
        if self._has_news:
            is_refused = not self._incumbent.offer(self._best, "windows", on_tie=on_tie)
            self._has_news, self._rest_until = False, started + REST * (time.monotonic() - started)
        if is_refused or self._incumbent.score > self._best_score:
            self._go_on_from_the_incumbent()

    def _go_on_from_the_incumbent(self) -> None:
        self._plan = self._best = self._incumbent.plan
        self._best_score = self._incumbent.score
