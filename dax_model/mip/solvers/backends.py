"""Handing a matrix to the solver of a name. Only the solver's process does this."""

import time
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec

from dax_model.mip.solvers.matrix import Matrix
from dax_model.mip.solvers.task import Outcome, Task

_has_package = cache(find_spec)


def optimise(matrix: Matrix, solver: str, task: Task) -> Outcome:
    if solver == "highs":
        from dax_model.mip.solvers.highs import optimise as run
    elif solver != "glpk":
        from dax_model.mip.solvers import by_name

        return by_name.optimise(matrix, solver, task)
    elif _has_package("glpk"):
        from dax_model.mip.solvers.glpk_package import optimise as run
    else:
        from dax_model.mip.solvers.glpk_swig import optimise as run
    return run(matrix, task)


def matrix_job(matrix: Matrix, solver: str, task: Task) -> Iterator[Outcome]:
    started = time.monotonic()
    yield optimise(matrix, solver, task)._replace(seconds=time.monotonic() - started)
