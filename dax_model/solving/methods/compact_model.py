"""The compact model. It knows every rule, so it can prove what the other bounds cannot."""

import time
from functools import partial

from dax_model.mip.compact_job import Proof, compact_job
from dax_model.mip.solvers.choice import BUILT_IN, for_compact
from dax_model.mip.solvers.process import SolverFailure, solver_process, start_solver_early, until_time
from dax_model.solving.incumbent import Bound
from dax_model.solving.method import Method, Stage, Steps


class Compact(Method):
    @classmethod
    def takes(cls, stage: Stage) -> bool:
        return not stage.is_repeatable and bool(
            for_compact(stage.instance, stage.deadline - time.monotonic())
        )

    def improve(self, until: float) -> Steps:
        left_s, (held, _) = until - time.monotonic(), self._stage.best_totals
        if left_s <= 0 or not (solver := for_compact(self._instance, left_s)):
            return
        try:
            yield from until_time(self._solve(solver, held, until), until)
        except SolverFailure as failure:
            self._incumbent.note_failure(solver, failure)

    def _solve(self, solver: str, held: tuple[int, ...], until: float) -> Steps:
        with solver_process() as process:
            start_solver_early()  # This process may be killed at its work, and the windows come after it.
            if solver not in BUILT_IN:
                process.allow_files()
            job = partial(compact_job, self._instance, held, solver, time.time() + until - time.monotonic())
            self._note((yield from process.ask(job, until - time.monotonic())), held, solver, "relaxation")
            yield
            known = self._instance.objective(self._stage.best_plan())
            self._note(
                (yield from process.ask(known, until - time.monotonic())), held, solver, "integer model"
            )

    def _note(self, proof: Proof, held: tuple[int, ...], solver: str, source: str) -> None:
        if proof.plan is not None:
            self._incumbent.offer(proof.plan, source)
        self._incumbent.prove(Bound(proof.bound, held, source))
        self._incumbent.count_model(solver, proof.is_finished)
