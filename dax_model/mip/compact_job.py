"""The compact model's job in the solver's process. It is too large to build beside a search."""

import math
import time
from collections.abc import Generator, Sequence
from typing import NamedTuple

from dax_model.instance import Instance, Placement
from dax_model.mip.solvers.backends import optimise
from dax_model.mip.solvers.task import Outcome, Task


class Proof(NamedTuple):
    """A bound that allows for the solver's rounding, and a plan if the solver found one."""

    bound: float
    is_finished: bool
    plan: list[Placement] | None = None


def compact_job(
    instance: Instance, held: Sequence[int], solver: str, deadline: float
) -> Generator[Proof, float, None]:
    """Solve the relaxation. Then take the best objective so far, and look only for a plan that beats it.

    The plans must reach the ranks `held`. The `deadline` is by `time.time()`, which both processes share.
    """
    from dax_model.mip.formulations.base import Expression, require
    from dax_model.mip.formulations.compact import CompactModel
    from dax_model.mip.solvers.from_pyomo import Columns

    form, values, gap = CompactModel(instance), instance.values, instance.settings.gap
    form.hold(held)
    columns, error = Columns(form.model), values.rounding_error

    def maximise(goal: Expression, relaxed: bool) -> Outcome:
        matrix = columns.matrix(goal)
        seconds = 0.95 * (deadline - time.time()) - 0.05  # That leaves time to report the best plan so far.
        return optimise(matrix, solver, Task(relaxed, seconds, gap)) if seconds > 0 else Outcome()

    relaxation = maximise(form.value, relaxed=True)
    known = yield Proof(relaxation.bound + error, relaxation.is_finished)

    enough = values.round_down(max(known / (1 - gap), known * (1 - gap)))
    # A solver cannot tell two objectives apart in a row when the step between them is too fine.
    cutoff = enough + values.step / 2 if values.step > 1e-6 * abs(enough) else enough - 2 * error
    if cutoff > known and type(beats := form.value >= cutoff) is not bool:
        require(form.model, "cutoff", beats)
    else:
        cutoff = -math.inf
    # A solver's tolerance grows with its goal, so an exact answer is sought from the known plan up.
    zero = 0.0 if gap else known
    outcome, plan = maximise(form.value - zero, relaxed=False), None
    if outcome.solution is not None:
        columns.store(outcome.solution)
        plan = form.read_plan()
    yield Proof(max(outcome.bound + zero, cutoff) + error, outcome.is_finished, plan)
