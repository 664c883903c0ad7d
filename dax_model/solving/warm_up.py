"""Getting the machine code ready before any clock starts."""

from functools import cache

from dax_model.instance import Instance
from dax_model.problem.plant import Line, Load, LoadType, Problem, Shift
from dax_model.problem.settings import Settings


@cache
def warm_up() -> None:
    """Compile the search, or load it from its cache. `solve` does this itself, outside its time limit."""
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
