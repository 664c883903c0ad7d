"""Whether the user's own rules let in a load that fits by DAX's."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from dax_model.explain.reasons import Finding
from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.shift_room import Asks
from dax_model.problem.clock import show
from dax_model.problem.own_rules import OwnRules
from dax_model.problem.plant import LoadKey
from dax_model.problem.trips import Trip

MOST_TRIED, LEAST_TRIED_PER_LOAD = 5_000, 8


def allowed_fits(
    rules: OwnRules, plan: Sequence[Trip], fitting: Sequence[Candidates]
) -> Mapping[LoadKey, Trip]:
    """For each of these loads that the rules allow somewhere, such a trip."""
    if not fitting:
        return {}
    from dax_model.mip.rule_checks import allowed_additions

    most = max(MOST_TRIED // len(fitting), LEAST_TRIED_PER_LOAD)
    trips = [trip for candidates in fitting for trip in _trips_to_try(candidates, most)]
    return allowed_additions(rules, plan, trips, fitting[0].timezone)


def own_rule(rules: OwnRules, trip: Trip, timezone: str) -> Finding:
    return Finding(
        "own_rule",
        f"It would fit with {trip.driver_id} on line {trip.line_id} at {show(trip.load_start, timezone)}, "
        f"but the rules in {Path(rules.file).name} do not allow that.",
    )


def _trips_to_try(candidates: Candidates, most: int) -> list[Trip]:
    """Each start with each free driver. If these are too many, an even sample of them."""
    idle, starts = candidates.openings(Asks.BREAK_FITS), candidates.starts[candidates.fits]
    if candidates.room.problem.keeps_to_own_time(candidates.load, candidates.room.settings):
        idle, starts = candidates.own_time, candidates.starts[candidates.fits_on_own_time]
    first = starts.searchsorted(idle.first)
    counts = (
        starts.searchsorted(np.minimum(idle.last, idle.until - candidates.load.trip_min), "right") - first
    ).clip(0)
    ends = counts.cumsum()
    numbers = np.linspace(0, ends[-1] - 1, min(most, ends[-1])).round().astype(int)
    openings = ends.searchsorted(numbers, side="right")
    chosen = starts[first[openings] + numbers - (ends - counts)[openings]]
    return list(map(candidates.trip_at, chosen.tolist(), idle.owners[openings]))
