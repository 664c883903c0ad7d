"""The default method: the searches plan while other methods prove, and windows get the best plan at the end.

One core plans. The second finds the prices, then proves, and then searches as any further ones do. With the
prices, the penalty search gets the first core for a trial. If it leads, it keeps that core, and if it leads
clearly, it gets the others too.
"""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain

from dax_model.solving.method import Stage, Steps, after_share
from dax_model.solving.methods.branching import Branching
from dax_model.solving.methods.compact_model import Compact
from dax_model.solving.methods.penalties import Penalties, trial_seconds
from dax_model.solving.methods.prices import price_steps
from dax_model.solving.methods.search import Search
from dax_model.solving.methods.windows import Windows
from dax_model.solving.side_by_side import side_by_side

WINDOWS_SHARE, SETTLING_SHARE = 0.02, 0.02  # of the time limit, kept for the end
PRICES_SHARE = 0.2  # of the time, for which the penalty search waits for its prices
NEW_SEARCHES_SHARE = 0.3  # of the time, in which further searches are set up
CLEAR_LEAD = 0.002
WAIT_FOR_A_MODEL_S = 2.0


def run_default_method(stage: Stage, is_last: bool) -> None:
    """Only the last stage settles the preferences. A rank's stage does without windows."""
    end, limit_s, alarm = stage.end_of_work, stage.settings.time_limit_s, stage.instance.alarm
    has_windows = (is_last or stage.settings.steady) and not stage.is_repeatable and stage.uses(Windows)
    windows_until = end - is_last * SETTLING_SHARE * limit_s
    first = Search(stage)
    if not alarm.is_late:
        with ExitStack() as stack:
            _Cores(stage, first, windows_until - is_last * has_windows * WINDOWS_SHARE * limit_s, stack).run()
    if has_windows and not alarm.is_late:
        _solve_windows(stage, windows_until)
    first.finish(end, is_last)


class _Cores:
    """What each core works on. Work that is unfinished is given up when the `stack` closes."""

    def __init__(self, stage: Stage, first: Search, until: float, stack: ExitStack) -> None:
        self._stage, self._first, self._until = stage, first, until
        self._prices_until, new_until = (
            after_share(one, until) for one in (PRICES_SHARE, NEW_SEARCHES_SHARE)
        )
        more = [
            Search(stage, first.chain.best) for _ in range(stage.cores - 1) if time.monotonic() < new_until
        ]
        self._planning, *self._more_planning = map(self._searching, [first, *more])
        proofs = price_steps(stage, until), stage.steps(Branching, until), stage.steps(Compact, until)
        self._prices, self._proofs = proofs[0], chain(*(stack.enter_context(closing(one)) for one in proofs))

    def run(self) -> None:
        stage = self._stage
        trial_s = trial_seconds(stage.instance, self._until - self._prices_until)
        if trial_s and self._first.step_limit is None and stage.uses(Penalties):
            self._run(self._prices, [self._planning, *self._more_planning[1:]], self._prices_until)
            if not stage.is_over():
                self._try_penalties(trial_s)
        self._run(self._planning, self._on_the_other_cores())
        if time.monotonic() < self._until:  # The search has run out of steps.
            self._run(self._proofs, [], time.monotonic() + WAIT_FOR_A_MODEL_S)

    def _try_penalties(self, seconds: float) -> None:
        trial = Penalties(self._stage)
        self._run(trial.improve(min(time.monotonic() + seconds, self._until)), self._on_the_other_cores())
        self._planning = trial.improve(self._until) if trial.leads() else self._searching(self._first)
        if trial.leads(by=CLEAR_LEAD) and time.monotonic() < self._until:
            self._more_planning = [self._penalties(number + 1) for number in range(len(self._more_planning))]

    def _on_the_other_cores(self) -> list[Iterator[None]]:
        """On a single core, the only proof left is the compact model, which has a process of its own."""
        more = self._more_planning
        return [] if self._stage.is_repeatable else [chain(self._proofs, *more[:1]), *more[1:]]

    def _run(self, lead: Iterator[None], others: list[Iterator[None]], until: float = float("inf")) -> None:
        if not self._stage.is_over():
            side_by_side(lead, others, lambda: self._stage.is_over() or time.monotonic() >= until)

    def _searching(self, search: Search) -> Iterator[None]:
        return search.improve(self._until) if self._stage.uses(Search) else iter(())

    def _penalties(self, number: int) -> Steps:
        yield from Penalties(self._stage, number).improve(self._until)


def _solve_windows(stage: Stage, until: float) -> None:
    """One window is solved even if the plan is proven or the time is up, as long as the alarm allows."""
    incumbent, alarm = stage.incumbent, stage.instance.alarm
    before, last = incumbent.models_solved, max(until, time.monotonic()) + WAIT_FOR_A_MODEL_S

    def is_over() -> bool:
        is_enough = stage.is_close() or time.monotonic() >= until
        return alarm.is_late or (is_enough and incumbent.models_solved > before)

    with closing(Windows(stage).improve(min(last, alarm.late_at))) as windows:
        side_by_side(windows, [], is_over)
