"""The dispatch problem and how to solve it, as a library with no Prefect, database or files.

Only the names in `__all__` are public.
"""

from dax_model.checker import Pauses, Violation, check, pauses
from dax_model.explain import LeftOut, explain
from dax_model.horizon import horizon_problem
from dax_model.problem.blocks import shared_trip
from dax_model.problem.clock import to_datetime, to_minute
from dax_model.problem.errors import DaxError, InputError
from dax_model.problem.events import Absence
from dax_model.problem.plant import (
    CapacityPeriod,
    Customer,
    Line,
    Load,
    LoadType,
    Period,
    Pin,
    Shift,
    Truck,
    Urgency,
)
from dax_model.problem.problem import Problem
from dax_model.problem.schedule import Result
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Trip
from dax_model.simulation.forecasting import Forecast, forecast
from dax_model.solving.solve import solve
from dax_model.solving.warm_up import warm_up

__all__ = [
    "Absence",
    "CapacityPeriod",
    "Customer",
    "DaxError",
    "Forecast",
    "InputError",
    "LeftOut",
    "Line",
    "Load",
    "LoadType",
    "Pauses",
    "Period",
    "Pin",
    "Problem",
    "Result",
    "Settings",
    "Shift",
    "Trip",
    "Truck",
    "Urgency",
    "Violation",
    "check",
    "explain",
    "forecast",
    "horizon_problem",
    "pauses",
    "shared_trip",
    "solve",
    "to_datetime",
    "to_minute",
    "warm_up",
]
