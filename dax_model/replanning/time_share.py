"""Sharing `run_time_limit_s` among the horizons of a run, whose number is not known in advance."""

import math

from dax_model.instance.starts import Starts
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.replanning.progress import Horizon, Progress
from dax_model.solving.fixed_trips import FreeProblem

LEAST_S = 0.25


def settings_for(
    progress: Progress, horizon: Horizon, problem: Problem, part: float = 1, spent_s: float = 0
) -> Settings:
    """A horizon gets half of the time that is left, and the last one all of it. So the nearest gets most.

    A repair mostly solves one horizon, so each counts as its last.
    None gets less than it needs to be prepared. A solve on the side gets a `part` of the horizon's time, and
    the horizon itself what is left once that is `spent_s`.
    """
    settings = progress.settings
    if settings.run_time_limit_s is None and part == 1 and not spent_s:
        return settings
    left = (settings.run_time_limit_s or math.inf) - sum(each.result.seconds for each in progress.stored)
    is_last = horizon.end >= progress.range.until or progress.repair is not None
    share = part * min(settings.time_limit_s, left if is_last else left / 2)
    size = Starts(FreeProblem(problem, settings).problem, settings).size
    least_s = max(LEAST_S, size.least_time_limit_s(settings) + LEAST_S)
    limit_s = max(share - spent_s, least_s)
    return settings.replace(time_limit_s=min(settings.time_limit_s, limit_s) if part == 1 else limit_s)
