"""Getting the machine code ready before any clock starts."""

import math
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from dax_model.instance import Instance
from dax_model.problem.cores import usable_cores
from dax_model.problem.plant import Line, Load, LoadType, Shift
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.forecasting import forecast

# -P keeps the working folder off the path, and the last entry finds a checkout that is not installed.
_HELP = (
    "import gc, sys; gc.disable(); sys.path.append(sys.argv[1]); "
    "from dax_model.solving.warm_up import call_each_entry_point; "
    "call_each_entry_point({}, {}, backwards=True)"
)


@cache
def warm_up(steady: bool = True, building: bool = True) -> None:
    """Compile the search, or load it from its cache. `solve` does this itself, outside its time limit.

    Without `steady`, the steady search is left out, and without `building` the listing of shared trips.
    """
    from dax_model.compiling.cache import before_compiling

    with ExitStack() as stack, before_compiling(lambda: _start_helper(steady, building, stack)):
        call_each_entry_point(steady, building)
    import_module("dax_model.solving.stages")


def load_cached_code() -> None:
    """The part of `warm_up` that takes no compiling, for a process that does not yet know what it needs."""
    from dax_model.compiling.cache import until_a_compile

    import_module("dax_model.solving.stages")  # With it comes Pyomo.
    with until_a_compile():
        call_each_entry_point(steady=True, building=False)


def call_each_entry_point(steady: bool, building: bool, backwards: bool = False) -> None:
    from dax_model.bounds.lagrangian import Lagrangian
    from dax_model.penalty.search import PenaltySearch
    from dax_model.search.chain import Chain
    from dax_model.search.from_instance import make_data

    load = Load("order", "customer", LoadType.REGULAR, 5, 5, 5)
    instance = Instance(Problem((load,), (Shift("driver", 0, 60),), (Line("line"),)), Settings())
    data = make_data(instance)
    chain = Chain(instance, data, seed=0)
    calls = [
        chain.construct,
        lambda: chain.advance(1, 1.0),
        chain.polish,
        lambda: next(Lagrangian(instance, data, held=()).improve()),
        lambda: next(PenaltySearch(instance, data, ranked=(), seed=0).improve(time.monotonic() + 1)),
        lambda: forecast(instance.problem, [Trip(load, "driver", "line", 0)]),
    ]
    if steady:
        from dax_model.bounds.delayed_routes.bound import DelayedRoutes
        from dax_model.steady.chain import SteadyChain

        calls.append(lambda: next(DelayedRoutes(instance, data, held=()).improve(math.inf, 1, True)))
        calls.append(lambda: SteadyChain(instance, data, seed=0).settle(0))
    if building:
        calls.append(_list_trips)
    for call in reversed(calls) if backwards else calls:
        call()


def _list_trips() -> None:
    from dax_model.building.catalogue import Catalogue
    from dax_model.building.demand import Demand

    load, settings = Load("order", "customer", LoadType.REGULAR, 5, 5, 5), Settings()
    problem = Problem((load,), (Shift("driver", 0, 60),), (Line("line"),))
    if catalogue := Catalogue.of(problem, Demand(problem, settings), settings):
        catalogue.finder.find(catalogue.finder.no_prices(), 0, 1)
        catalogue.finder.listed([[0]])


def _start_helper(steady: bool, building: bool, stack: ExitStack) -> None:
    """A second process compiles from the other end of the list, and the two meet in the cache."""
    if usable_cores() > 1:
        program = _HELP.format(bool(steady), bool(building))
        command = [sys.executable, "-P", "-c", program, str(Path(__file__).parents[2])]
        silent = subprocess.DEVNULL
        with suppress(OSError):
            helper = stack.enter_context(
                subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
            )
            stack.callback(helper.kill)
