"""What a run has changed, as the page, the terminal and the Prefect UI show it: by driver and by farm."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from dax_model.problem.clock import Minute, show
from dax_model.problem.wording import moment
from flows.outputs.names import natural_order
from flows.outputs.wall_clock import duration


class Change(NamedTuple):
    """A row of `plan_changes`."""

    driver_id: str
    order_id: str | None
    load_no: int | None
    customer_id: str | None
    change: str
    was: str | None
    now: str | None
    was_start: Minute | None
    now_start: Minute | None
    was_arrival: Minute | None
    now_arrival: Minute | None
    in_planned_time: bool
    unsafe_until: Minute | None
    was_late_min: int = 0
    now_late_min: int = 0

    @property
    def subject(self) -> str:
        return "break" if self.order_id is None else f"{self.order_id}/{self.load_no}"

    @property
    def has_gone(self) -> bool:
        """Whether the load has left this sheet because another driver took it."""
        return self.now_start is None and self.now_arrival is not None

    @property
    def concerns_the_farm(self) -> bool:
        return (self.was_arrival, self.was_late_min) != (self.now_arrival, self.now_late_min)

    @property
    def arrival_in_words(self) -> str:
        """Such as `2 h 15 min later`, or `45 min later, 30 min late` for a load planned in its grace."""
        was, now, words = self.was_arrival, self.now_arrival, []
        if was and now and was != now:
            words.append(f"{duration(abs(now - was))} {'later' if now > was else 'earlier'}")
        if now and (self.was_late_min or self.now_late_min):
            words.append(f"{duration(self.now_late_min)} late" if self.now_late_min else "on time")
        return ", ".join(words)

    @property
    def start(self) -> Minute:
        """Its place on this driver's sheet."""
        return (self.was_start if self.change == "dropped" else self.now_start or self.was_start) or 0


def by_driver(changes: Iterable[Change]) -> list[Change]:
    """The changes to sheets that drivers may hold. Those whose old sheet is unsafe come first."""
    held = [each for each in changes if each.in_planned_time]
    unsafe = {each.driver_id for each in held if each.unsafe_until}
    return sorted(held, key=lambda a: (a.driver_id not in unsafe, natural_order(a.driver_id), a.start))


def by_load(changes: Iterable[Change]) -> list[Change]:
    """One for each load that is added, dropped or moved. A load that changes its driver has moved."""
    loads: dict[str, Change] = {}
    for each in changes:
        if (
            each.in_planned_time
            and each.order_id is not None
            and each.change != "instructions"
            and not each.has_gone
        ):
            loads[each.subject] = each._replace(change="moved") if each.was_start and each.now_start else each
    return sorted(loads.values(), key=lambda a: (("dropped", "moved", "added").index(a.change), a.start))


def by_farm(changes: Iterable[Change]) -> list[Change]:
    """One for each load whose arrival or planned lateness has changed."""
    loads = {a.subject: a for a in changes if a.in_planned_time and a.concerns_the_farm}
    return sorted(
        loads.values(), key=lambda a: (natural_order(a.customer_id or ""), a.was_arrival or a.start)
    )


def alike_for_a_driver(changes: Iterable[Change]) -> list[list[Change]]:
    """The loads of one trip are named together if the same has happened to them."""
    return _alike(changes, lambda each: (each.change, each.was, each.now))


def alike_for_a_farm(changes: Iterable[Change]) -> list[list[Change]]:
    return _alike(changes, lambda a: (a.customer_id, a.was_arrival, a.now_arrival, a.arrival_in_words))


def subjects(changes: Iterable[Change]) -> str:
    return ", ".join(each.subject for each in changes)


def _alike(changes: Iterable[Change], told: Callable[[Change], Hashable]) -> list[list[Change]]:
    groups: dict[Hashable, list[Change]] = {}
    for each in changes:
        groups.setdefault((each.driver_id, each.was_start, each.now_start, told(each)), []).append(each)
    return list(groups.values())


def arrivals(change: Change, timezone: str) -> tuple[str, str]:
    """The old and the new arrival in words, such as `2027-03-01 09:00` and `11:15, 2 h 15 min later`."""
    was, now = change.was_arrival, change.now_arrival
    new = "not planned" if now is None else moment(now, timezone, near=was) if was else show(now, timezone)
    return show(was, timezone) if was else "not planned", ", ".join(
        filter(None, [new, change.arrival_in_words])
    )
