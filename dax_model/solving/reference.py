"""Solving the paper's model alone, with no search."""

import time

from dax_model.checker import check
from dax_model.mip.solvers.choice import for_reference
from dax_model.mip.solvers.messages import Job
from dax_model.mip.solvers.process import solver_process
from dax_model.solving.incumbent import Incumbent


def solve_reference(incumbent: Incumbent, deadline: float, break_ties: bool) -> None:
    instance = incumbent.instance
    incumbent.solver = for_reference(instance)
    job = Job(instance, incumbent.solver, time.time() + deadline - time.monotonic(), incumbent.score.ranks)
    previous = list(instance.previous.values())
    if not check(instance.problem, instance.trips(previous), instance.settings):
        incumbent.offer(previous, "previous plan")
    with solver_process() as process:
        process.start(job)
        while process.job and (report := process.receive(wait_s=deadline - time.monotonic())):
            incumbent.record(report)
            if not break_ties and not previous and incumbent.status == "optimal":
                return
