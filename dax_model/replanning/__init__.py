"""Planning horizon after horizon on top of what has happened and what is already planned. All of it is pure.

`review` gives the `Progress` from which a run starts, and `replan` gives the one after each horizon.
"""

from dax_model.replanning.horizons import replan, solve_horizon
from dax_model.replanning.planning_range import Request
from dax_model.replanning.progress import Horizon, Progress, Solved
from dax_model.replanning.review import StoredPlan, review

__all__ = ["Horizon", "Progress", "Request", "Solved", "StoredPlan", "replan", "review", "solve_horizon"]
