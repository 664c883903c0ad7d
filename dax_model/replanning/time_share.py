"""Sharing `run_time_limit_s` among the horizons of a run, whose number is not known in advance."""

from dax_model.instance.starts import Starts
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.replanning.progress import Horizon, Progress
from dax_model.solving.fixed_trips import FreeProblem

LEAST_S = 0.25


def settings_for(progress: Progress, horizon: Horizon, problem: Problem) -> Settings:
    """A horizon gets half of the time that is left, and the last one all of it. So the nearest gets most.

    None gets less than it needs to be prepared.
    """
    settings = progress.settings
    if settings.run_time_limit_s is None:
        return settings
    left = settings.run_time_limit_s - sum(each.result.seconds for each in progress.stored)
    share = left if horizon.end >= progress.range.until else left / 2
    size = Starts(FreeProblem(problem, settings).problem, settings).size
    least_s = max(LEAST_S, size.least_time_limit_s(settings) + LEAST_S)
    return settings.replace(time_limit_s=min(settings.time_limit_s, max(share, least_s)))
