"""The whole reference model, on a day that is small enough."""

import time

from dax_model.mip.formulations.reference import ReferenceModel
from dax_model.mip.solvers.choice import for_whole_model
from dax_model.mip.solvers.maximising import maximise
from dax_model.mip.solvers.process import SolverFailure, Waiting, until_time
from dax_model.mip.solvers.task import Outcome, Task
from dax_model.mip.windows.choice import whole_window
from dax_model.solving.incumbent import Bound
from dax_model.solving.method import Method, Stage, Steps


class WholeModel(Method):
    """Once it `is_solved`, no other method can gain more than the gap."""

    is_solved = False

    @classmethod
    def takes(cls, stage: Stage) -> bool:
        """A plan that must repeat cannot go by the clock, so then only a small model is solved."""
        left_s = 0 if stage.is_repeatable else stage.deadline - time.monotonic()
        return bool(for_whole_model(stage.instance, left_s))

    def improve(self, until: float) -> Steps:
        if solver := for_whole_model(self._instance, self._stage.settings.time_limit_s):
            try:
                yield from until_time(self._solve(solver, until), until)
            except SolverFailure as failure:
                self._incumbent.note_failure(solver, failure)

    def _solve(self, solver: str, until: float) -> Steps:
        """Maximise the objective for its bound. In a replan, then keep the trips that are worth it."""
        instance, held = self._instance, self._incumbent.score.ranks
        options, staying, _ = whole_window(instance, self._incumbent.plan)
        if not options:
            return
        form = ReferenceModel(instance, options, staying)
        form.hold(held)

        def solving(goal: object, gap: float) -> Waiting[Outcome]:
            seconds = max(0.95 * (until - time.monotonic()) - 0.05, 0.01)  # That leaves time for its answer.
            outcome = yield from maximise(form.model, goal, solver, Task(False, seconds, gap))
            self._incumbent.count_model(solver, outcome.is_finished)
            if outcome.solved:
                self._incumbent.offer(form.read_plan(), "integer model")
            return outcome

        # A solver's tolerance grows with its goal, so an exact answer is sought from the known plan up.
        zero = 0.0 if instance.settings.gap else instance.objective(self._incumbent.plan)
        outcome = yield from solving(form.value - zero, instance.settings.gap)
        self._incumbent.prove(
            Bound(outcome.bound + zero + instance.values.rounding_error, held, "integer model")
        )
        if outcome.solved and instance.previous:
            outcome = yield from solving(form.sum_of(instance.worth(options)), 0.0)
        self.is_solved = outcome.solved and outcome.is_finished and not self._incumbent.plays_plans
