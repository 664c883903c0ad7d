"""Getting the machine code ready before any clock starts."""

from functools import cache

from dax_model.instance import Instance
from dax_model.problem.plant import Line, Load, LoadType, Problem, Shift
from dax_model.problem.settings import Settings
from dax_model.simulation.forecasting import forecast


@cache
def warm_up(steady: bool = False) -> None:
    """Compile the search, or load it from its cache. `solve` does this itself, outside its time limit.

    With `steady`, the same goes for the steady search and the forecast.
    """
    from dax_model.bounds.lagrangian import Lagrangian
    from dax_model.search.chain import Chain
    from dax_model.search.from_instance import make_data

    load = Load("order", "customer", LoadType.REGULAR, 5, 5, 5)
    instance = Instance(Problem((load,), (Shift("driver", 0, 60),), (Line("line"),)), Settings())
    data = make_data(instance)
    chain = Chain(instance, data, seed=0)
    chain.construct()
    chain.advance(1, 1.0)
    chain.polish()
    next(Lagrangian(instance, data, held=()).improve())
    if steady:
        from dax_model.steady.chain import SteadyChain

        SteadyChain(instance, data, seed=0).settle(0)
        forecast(instance.problem, instance.trips(chain.best))
