"""Drives between two customers: as stated, or else estimated from their coordinates."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings

EARTH_RADIUS_KM = 6371.0
UNKNOWN = -1


def straight_km(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> np.ndarray:
    """The great-circle distance between places, which are given in degrees."""
    north, east, to_north, to_east = map(np.radians, (latitude, longitude, to_latitude, to_longitude))
    across = np.cos(north) * np.cos(to_north) * np.sin((to_east - east) / 2) ** 2
    return (
        2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(np.sin((to_north - north) / 2) ** 2 + across, 1)))
    )


def road_min(road_km: ArrayLike, settings: Settings) -> np.ndarray:
    """To the nearest minute."""
    return np.floor(np.asarray(road_km) * 60 / settings.speed_kmh + 0.5)


def leg_min(problem: Problem, from_id: str, to_id: str, settings: Settings) -> int | None:
    """The way back is the same as the way there, unless it is stated too. None if the drive is not known."""
    if (stated := problem.legs.get((from_id, to_id), problem.legs.get((to_id, from_id)))) is not None:
        return stated
    minutes = int(_estimates(problem, [from_id, to_id], settings)[0, 1])
    return None if minutes == UNKNOWN else minutes


def leg_table(problem: Problem, customer_ids: Sequence[str], settings: Settings) -> np.ndarray:
    """`leg_min` from each of these customers to each, with `UNKNOWN` for None."""
    table, at = _estimates(problem, customer_ids, settings), {name: n for n, name in enumerate(customer_ids)}
    stated = [(at[a], at[b], minutes) for (a, b), minutes in problem.legs.items() if a in at and b in at]
    first, second, minutes = np.array(stated, dtype=np.int64).reshape(-1, 3).T
    table[second, first] = minutes
    table[first, second] = minutes
    return table


def _estimates(problem: Problem, customer_ids: Sequence[str], settings: Settings) -> np.ndarray:
    customers = map(problem.customer_by_id.get, customer_ids)
    places = [(one.latitude, one.longitude) if one else (None, None) for one in customers]
    north, east = np.array(places, dtype=float).reshape(-1, 2).T
    minutes = road_min(
        settings.road_factor * straight_km(north[:, None], east[:, None], north, east), settings
    )
    return np.nan_to_num(minutes, nan=UNKNOWN).astype(np.int32)
