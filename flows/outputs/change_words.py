"""What the page and the driver sheets say about a change. Times on the given day have no date."""

from datetime import date

from dax_model.problem.clock import show
from flows.outputs.changes import Change
from flows.outputs.wall_clock import WallClock


def before_and_after(change: Change, clock: WallClock, day: date) -> tuple[str, str]:
    """Such as `L1 at 09:30` and `D04 on L1 at Tue 10:30`. The sheet's own driver goes without saying."""

    def short(text: str | None, start: int | None) -> str:
        if text is None:
            return "not planned"
        if start is not None:
            text = text.replace(show(start, clock.timezone), clock.time(start, day), 1)
        return text.removeprefix(f"{change.driver_id} on ")

    return short(change.was, change.was_start), short(change.now, change.now_start)


def old_and_new_arrival(change: Change, clock: WallClock, day: date) -> tuple[str, str, str]:
    """Such as `09:00`, `11:15` and `2 h 15 min later`."""
    was, now = change.was_arrival, change.now_arrival
    old, new = ("not planned" if each is None else clock.time(each, day) for each in (was, now))
    return old, new, change.arrival_in_words
