"""Solvers for the Pyomo models. They run in a child process, and their types never leave this folder."""

from dax_model.mip.solvers.choice import require_solver

__all__ = ["require_solver"]
