"""Solvers for the Pyomo models. They run in a child process, and their types never leave this folder."""

from dax_model.mip.solvers.choice import require_solver
from dax_model.mip.solvers.process import sharing_a_solver_process, start_solver_early

__all__ = ["require_solver", "sharing_a_solver_process", "start_solver_early"]
