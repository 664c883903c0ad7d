"""Why an urgent load has not taken the place of another."""

from collections.abc import Iterable

from dax_model.explain.room.candidates import Candidates
from dax_model.explain.room.plan_room import Room
from dax_model.problem.clock import show
from dax_model.problem.plant import LoadType
from dax_model.problem.problem import Problem
from dax_model.problem.trips import Trip


def room_for_urgent_loads(problem: Problem, room: Room, trips: Iterable[Trip]) -> Room:
    """What is free if only the trips stay that an urgent load cannot push out."""
    pins = room.problem.pin_by_key
    staying = (t for t in trips if t.load.is_urgent or t.load.key in pins or t.load_start < room.since)
    return Room(problem, staying, room.settings, room.since, room.planned_until)


def why_urgency_did_not_help(candidates: Candidates, urgent_room: Room) -> str:
    """A sentence to follow the obstacle, or nothing when no other trip is at fault."""
    if not (candidates.gate & candidates.on_shift & candidates.line_open).any():
        return ""
    alone = Candidates(urgent_room, candidates.load, candidates.pin)
    if alone.fits.any():
        start = show(alone.first_fit().load_start, candidates.timezone)
        return (
            f" It is urgent, and would fit at {start} if loads that are not urgent gave way. "
            "A replan from before then may take it in."
        )
    if alone.fits_if_regular.any():
        place = "line" if (alone.fits_if_regular & alone.driver_free).any() else "truck"
        needs = f"a {place} with no natural load next"
        if candidates.load.load_type == LoadType.NATURAL:
            needs = f"a clean {place}"
        return f" It is urgent, but even if other loads give way it needs {needs}."
    return " It is urgent, but the trips in its way are urgent too, are pinned, or have started."
