"""Which method has which core, and when: in the default method, and with the reference model alone."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain

from dax_model.solving.method import Stage, Steps, after_share
from dax_model.solving.methods.branching import Branching
from dax_model.solving.methods.compact_model import Compact
from dax_model.solving.methods.penalties import Penalties, trial_seconds
from dax_model.solving.methods.prices import Prices
from dax_model.solving.methods.search import Search
from dax_model.solving.methods.whole_model import WholeModel
from dax_model.solving.methods.windows import Windows
from dax_model.solving.side_by_side import side_by_side

# Shares of the time limit that are kept for the end.
WINDOWS_SHARE, SETTLING_SHARE, SETTLING_WINDOWS_SHARE = 0.02, 0.02, 0.05
# Shares of the time left: for the prices on a single core, for the penalty search to wait for them, and for
# setting up further searches.
LONE_PRICES_SHARE, PRICES_SHARE, NEW_SEARCHES_SHARE = 0.3, 0.2, 0.3
CLEAR_LEAD = 0.002
WAIT_FOR_PROOF_S = 2.0


def run_default_method(stage: Stage, is_last: bool) -> None:
    """The searches plan while other methods prove. Windows get the best plan, and the search settles it.

    Only the last stage settles the preferences. A rank's stage does without windows.
    """
    end, limit_s = _end_of_work(stage), stage.settings.time_limit_s
    has_windows = (is_last or stage.settings.steady) and not stage.is_repeatable and stage.uses(Windows)
    windows_until = end - is_last * SETTLING_SHARE * limit_s
    first = Search(stage)
    if not stage.instance.alarm.is_late:
        _search_and_prove(stage, first, windows_until - is_last * has_windows * WINDOWS_SHARE * limit_s)
    if has_windows and not stage.instance.alarm.is_late:
        _solve_windows(stage, windows_until)
    first.finish(end, is_last)


def run_reference_model(stage: Stage, is_last: bool) -> None:
    """Windows plan, while the prices and then the whole model prove. No search takes part."""
    end = _end_of_work(stage)
    until = end - is_last * SETTLING_WINDOWS_SHARE * stage.settings.time_limit_s
    windows, whole = Windows(stage), WholeModel(stage)
    with ExitStack() as stack:
        planning = stack.enter_context(closing(windows.improve(until)))
        prices = stack.enter_context(closing(_prices(stage, until)))
        proving = stack.enter_context(closing(whole.improve(until)))
        proofs = chain(prices, proving if stage.uses(WholeModel) else ())
        side_by_side(proofs, [] if stage.is_repeatable else [planning], stage.is_over)
        if not whole.is_solved and not stage.is_over():
            side_by_side(planning, [], stage.is_over)
    if is_last:
        with closing(windows.settle(end)) as settling:
            side_by_side(settling, [], lambda: stage.instance.alarm.is_late)


def _search_and_prove(stage: Stage, first: Search, until: float) -> None:
    """One core plans. The second finds the prices, then proves, and then searches as any further ones do.

    With the prices, the penalty search gets the first core for a trial. If it leads, it keeps that core, and
    if it leads clearly, it gets the others too.
    """
    new_until, prices_until = after_share(NEW_SEARCHES_SHARE, until), after_share(PRICES_SHARE, until)
    more = [Search(stage, first.chain.best) for _ in range(stage.cores - 1) if time.monotonic() < new_until]
    with ExitStack() as stack:

        def steps(work: Steps) -> Steps:
            return stack.enter_context(closing(work))

        def searching(search: Search) -> Iterator[None]:
            return search.improve(until) if stage.uses(Search) else iter(())

        def beside(planners: list[Iterator[None]]) -> list[Iterator[None]]:
            return [] if stage.is_repeatable else [chain(proofs, *planners[:1]), *planners[1:]]

        prices = steps(_prices(stage, until))
        proofs = chain(prices, steps(stage.steps(Branching, until)), steps(stage.steps(Compact, until)))
        planning, others = searching(first), list(map(searching, more))
        trial_s = trial_seconds(stage.instance, until - prices_until)
        if trial_s and first.step_limit is None and stage.uses(Penalties):
            side_by_side(
                prices, [planning, *others[1:]], lambda: stage.is_over() or time.monotonic() >= prices_until
            )
            if not stage.is_over():
                trial = Penalties(stage)
                side_by_side(
                    trial.improve(min(time.monotonic() + trial_s, until)), beside(others), stage.is_over
                )
                planning = trial.improve(until) if trial.leads() else searching(first)
                if trial.leads(by=CLEAR_LEAD) and time.monotonic() < until:
                    others = [_penalties(stage, number, until) for number in range(1, len(more) + 1)]
        if not stage.is_over():
            side_by_side(planning, beside(others), stage.is_over)
        if not stage.is_over() and time.monotonic() < until:  # The search has run out of steps.
            last = time.monotonic() + WAIT_FOR_PROOF_S
            side_by_side(proofs, [], lambda: stage.is_over() or time.monotonic() >= last)


def _prices(stage: Stage, until: float) -> Steps:
    """The work that is left on the prices. A single core finds them first, and that leaves none."""
    if stage.cores > 1:
        return stage.steps(Prices, until)
    steps = stage.steps(Prices, until if stage.is_repeatable else after_share(LONE_PRICES_SHARE, until))
    with closing(steps):
        side_by_side(steps, [], stage.is_over)
    return steps


def _penalties(stage: Stage, number: int, until: float) -> Steps:
    yield from Penalties(stage, number).improve(until)


def _solve_windows(stage: Stage, until: float) -> None:
    """One window is solved even if the plan is proven or the time is up, as long as the alarm allows."""
    incumbent, alarm = stage.incumbent, stage.instance.alarm
    before = incumbent.models_solved

    def is_over() -> bool:
        return alarm.is_late or (
            incumbent.models_solved > before and (stage.is_close() or time.monotonic() >= until)
        )

    with closing(
        Windows(stage).improve(min(alarm.late_at, max(until, time.monotonic()) + WAIT_FOR_PROOF_S))
    ) as windows:
        side_by_side(windows, [], is_over)


def _end_of_work(stage: Stage) -> float:
    """It leaves time for polishing, the checker, and explaining what is left out."""
    return stage.deadline - min(0.02 + 2e-4 * len(stage.instance.loads), 0.1 * stage.settings.time_limit_s)
