"""Windows of the reference model, one after another, each from the plan that the last has left.

A window's goal has random noise, and charges a share of the prices of loads and line time. Both fall to
almost nothing as time runs out. So the plan may get a little worse on the way, and the best one is kept.
A steady plan takes only the changes that gain when it is played with delays.
"""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, cycle

import numpy as np

from dax_model.instance.prepared import as_table
from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.choice import for_windows, reference_variables
from dax_model.mip.solvers.maximising import maximise_in_turn
from dax_model.mip.solvers.process import SolverFailure, Waiting, until_time
from dax_model.mip.solvers.task import Outcome, Task
from dax_model.mip.windows.choice import MOST_OPTIONS, Window, WindowChoice, whole_window
from dax_model.solving.method import Method, Plan, Stage, Steps

REACHES_TRIPS = (0.15, 0.5, 2.0)
"""Windows take turns at these lengths, in typical trips to either side. The shorter have more shifts."""
FIRST_NOISE_MIN, LAST_NOISE_MIN = 6.0, 0.7
START_NOISE_SHARE = 0.2
LOAD_PRICE_SHARE, LINE_PRICE_SHARE = 0.7, 0.8
LOOK_AHEAD_COST_MIN, TIE_MIN = 0.5, 0.1
GAP = 0.002
WINDOW_S, REPEATABLE_WINDOW_S, HANGS_AFTER_S = 0.15, 2.0, 10.0
# The solver should take this share of the time that there is for each shift, within these limits.
GOOD_SHARE, LEAST_GOOD_S, MOST_GOOD_S, GOOD_OPTIONS = 0.05, 0.005, 0.02, 600
MOST_SHIFTS, MOST_STEADY_SHIFTS = 16, 2
REPLANNING_WINDOWS_PER_SHIFT = 20
MOST_FAILURES, MOST_EMPTY_IN_A_ROW = 3, 200
REST = 20
"""After the checker has seen a plan, windows go on for this many times as long as that took."""


@dataclass
class Shape:
    reach_trips: float
    shifts: float = 1.0


class Windows(Method):
    """Beside a search, it only looks for gains in the search's plan."""

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._solver, self._random = for_windows(stage.settings), np.random.default_rng(stage.seed(0))
        self._choice = WindowChoice(self._instance, stage.data.load_price, self._random)
        self._plan: Plan = stage.best_plan()
        self._best, self._best_score = self._plan, self._incumbent.score_of(self._plan)
        self._has_news, self._rest_until, self._failures = False, 0.0, 0
        per_shift_s = (stage.deadline - time.monotonic()) / len(self._instance.shifts)
        self._good_s = min(max(GOOD_SHARE * per_shift_s, LEAST_GOOD_S), MOST_GOOD_S)

    def improve(self, until: float) -> Steps:
        """Fill each shift in turn, and then choose windows at random."""
        try:
            if not self._stage.chains:
                for stretch in self._choice.each_shift():
                    if not self._goes_on(until):
                        return
                    yield from self._improve(self._choice.window(self._plan, stretch), until, heat=1.0)
            for shape, progress in zip(cycle(map(Shape, REACHES_TRIPS)), self._progress(until)):
                tries = (self._window_of(shape) for _ in range(MOST_EMPTY_IN_A_ROW) if self._goes_on(until))
                if not (window := next((one for one in tries if one.options), None)):
                    return
                seconds = yield from self._improve(window, until, 0.0 if self._stage.chains else 1 - progress)
                self._resize(shape, window, seconds)
        finally:
            self._hand_in()

    def settle(self, until: float) -> Steps:
        """Add what still fits. Among equal plans, take more loads, then sooner gates, then earlier starts."""
        instance, self._plan = self._instance, self._incumbent.plan
        self._best, self._best_score = self._plan, self._incumbent.score
        is_small, ties = reference_variables(instance) <= MOST_OPTIONS, np.array(instance.tie_breaks)
        for stretch in [None] if is_small else self._choice.each_shift():
            if not self._goes_on(until):
                break
            window = (
                self._choice.window(self._plan, stretch) if stretch else whole_window(instance, self._plan)
            )
            if not window.options:
                continue
            loads, _, _, slots = as_table(window.options).T
            goals = [instance.worth(window.options), ties[loads], -slots]
            if stretch:  # One goal that weighs the three is quicker, and nearly as exact.
                small = TIE_MIN * instance.values.minute_worth
                goals = [goals[0] + small * (ties[loads] / ties.max() - slots / instance.n_slots / 2)]
            form, _ = yield from self._solve(window, goals, until, 0.0, 1 if stretch else 15)
            if form and (score := self._incumbent.score_of(plan := form.read_plan())) >= self._best_score:
                self._plan, self._best, self._best_score, self._has_news = plan, plan, score, True
        self._hand_in(on_tie=True)

    def _goes_on(self, until: float) -> bool:
        return time.monotonic() < until and self._failures < MOST_FAILURES

    def _progress(self, until: float) -> Iterator[float]:
        """From 0 to 1, by the clock or by a count of windows. No bound can end a replan."""
        most = (
            REPLANNING_WINDOWS_PER_SHIFT * len(self._instance.shifts) if self._instance.previous else math.inf
        )
        most, started = self._stage.settings.iteration_limit or most, time.monotonic()
        for done in count():
            if done >= most or not self._goes_on(until):
                return
            by_the_clock = (
                0 if self._stage.is_repeatable else (time.monotonic() - started) / (until - started)
            )
            yield min(max(done / most, by_the_clock), 1.0)

    def _resize(self, shape: Shape, window: Window, seconds: float) -> None:
        """More shifts after a window that was quick to solve, or small if the clock may not decide."""
        is_easy = len(window.options) < GOOD_OPTIONS if self._stage.is_repeatable else seconds < self._good_s
        most = MOST_STEADY_SHIFTS if self._incumbent.plays_plans else MOST_SHIFTS
        shape.shifts = min(max(shape.shifts * (1.06 if is_easy else 0.88), 1), most)

    def _window_of(self, shape: Shape) -> Window:
        n_shifts = int(shape.shifts + self._random.random())
        return self._choice.window(
            self._plan, self._choice.around_a_time(self._plan, n_shifts, shape.reach_trips)
        )

    def _improve(self, window: Window, until: float, heat: float) -> Waiting[float]:
        """Gives the seconds that the solver took. `heat` falls from 1 to 0."""
        if not window.options:
            yield
            return 0.0
        weights, freed = self._weights(window, heat), set(window.freed)
        form, outcome = yield from self._solve(window, [weights], until, GAP * heat)
        if form and weights[form.chosen()].sum() > weights[[at in freed for at in window.options]].sum():
            self._plan = form.read_plan()
            if (score := self._incumbent.score_of(self._plan)) > self._best_score:
                self._best, self._best_score, self._has_news = self._plan, score, True
            elif self._incumbent.plays_plans:
                self._plan = self._best
        if time.monotonic() >= self._rest_until:
            self._hand_in()
        yield
        return outcome.seconds

    def _weights(self, window: Window, heat: float) -> np.ndarray:
        """The noise is on each load, on each slot, and on how early each shift likes to start."""
        instance, data, random = self._instance, self._stage.data, self._random
        loads, shifts, _, slots = as_table(window.options).T
        early = random.normal(size=len(instance.shifts))[shifts] * (slots - slots.mean()) / 100
        by_start = random.random(instance.n_slots)[slots] / 2 + early
        noise = random.random(len(instance.loads))[loads] - 0.5 + START_NOISE_SHARE * by_start
        noise *= LAST_NOISE_MIN * (FIRST_NOISE_MIN / LAST_NOISE_MIN) ** heat
        noise -= LOOK_AHEAD_COST_MIN * (slots >= data.rules["commit_slot"][0])
        line_price = (
            data.line_price_until[slots + data.loads["hold_slots"][loads]] - data.line_price_until[slots]
        )
        prices = LOAD_PRICE_SHARE * data.load_price[loads] + LINE_PRICE_SHARE * line_price
        weights: np.ndarray = (
            instance.worth(window.options) + instance.values.minute_worth * noise - heat * prices
        )
        return weights

    def _solve(
        self, window: Window, goals: Sequence[np.ndarray], until: float, gap: float, times: float = 1
    ) -> Waiting[tuple[ReferenceModel | None, Outcome]]:
        """The model, if it holds a solution. No window lowers a rank."""
        form = ReferenceModel(self._instance, window.options, window.staying)
        form.hold(self._instance.ranks_reached(self._plan))
        seconds = times * (REPEATABLE_WINDOW_S if self._stage.is_repeatable else WINDOW_S)
        work = maximise_in_turn(
            form.model, map(form.sum_of, goals), self._solver, Task(False, seconds, gap, is_window=True)
        )
        try:
            outcome = yield from until_time(work, min(until, time.monotonic() + seconds + HANGS_AFTER_S))
        except SolverFailure as failure:
            self._incumbent.note_failure(self._solver, failure)
            outcome, self._failures = None, self._failures + 1
        outcome = outcome or Outcome(seconds=seconds)
        self._incumbent.count_model(self._solver, outcome.is_finished)
        return form if outcome.solved else None, outcome

    def _hand_in(self, on_tie: bool = False) -> None:
        """Offer the best plan. If another method has found a better one, go on from that."""
        started = time.monotonic()
        if self._has_news:
            self._incumbent.offer(self._best, "windows", on_tie=on_tie)
            self._has_news, self._rest_until = (
                False,
                0.0 if self._stage.is_repeatable else started + REST * (time.monotonic() - started),
            )
        if self._incumbent.score > self._best_score:
            self._plan = self._best = self._incumbent.plan
            self._best_score = self._incumbent.score
