"""Getting the search's machine code ready before any clock starts."""

import logging
from contextlib import AbstractContextManager, nullcontext
from functools import cache

from filelock import FileLock
from numba.core import event

from dax_model.instance import Instance
from dax_model.problem.plant import Line, Load, LoadType, Problem, Shift
from dax_model.problem.settings import Settings
from dax_model.search.arrays import make_data
from dax_model.search.chain import Chain
from dax_model.search.compiling import cache_folder
from dax_model.search.prices import Pricing

logger = logging.getLogger("dax.solve")


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: event.Event) -> None:
        if not self.announced:
            self.announced = True
            often = "once" if cache_folder() else "on every run, since no cache folder can be written"
            logger.info(f"Compiling the search. This takes up to a minute and happens {often}.")

    def on_end(self, _: event.Event) -> None:
        pass


@cache
def load_machine_code() -> None:
    """Run every compiled entry point on a tiny problem. One process compiles, and others wait."""
    folder = cache_folder()
    lock: AbstractContextManager[object] = FileLock(folder / "lock") if folder else nullcontext()
    load = Load("order", "customer", LoadType.REGULAR, 5, 5, 5)
    instance = Instance(Problem((load,), (Shift("driver", 0, 60),), (Line("line"),)), Settings())
    with lock, event.install_listener("numba:compile", _Announcer()):
        data = make_data(instance)
        chain = Chain(instance, data, seed=0)
        chain.construct()
        chain.advance(1, 1.0)
        chain.polish()
        next(Pricing(instance, data, all_pins_hold=False).improve())
