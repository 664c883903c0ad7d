"""`carry_days`: a load that misses its window is offered again on later days, as `must`.

An offer is the load with the window of one of those days. Offer 0 is the load as it is ordered.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from dax_model.problem.clock import Minute, to_datetime, to_minute
from dax_model.problem.plant import Load, Urgency
from dax_model.problem.problem import Problem
from dax_model.problem.settings import Settings
from dax_model.problem.trips import Stop
from dax_model.replanning.first_starts import NEVER, first_starts, latest_start


def offers(load: Load, settings: Settings) -> list[Load]:
    if load.gate_close is None:
        return [load]
    return [load, *(_days_later(load, days, settings.timezone) for days in range(1, settings.carry_days + 1))]


def as_offered(plant: Problem, at: Minute, settings: Settings, last_before: Minute = -NEVER) -> Problem:
    """The plant with each load's first offer that a shift could take from `at` on.

    If some offers could start before `last_before`, it is the last of those instead. If no shift could
    take any, it is the first whose window is still open, or else the last.
    """
    if not settings.carry_days:
        return plant
    by_load = [offers(load, settings) for load in plant.loads]
    starts = iter(first_starts(plant, [offer for own in by_load for offer in own], at, settings))
    loads = []
    for own in by_load:
        own_starts = [(offer, next(starts)) for offer in own]
        preferred = (
            *(offer for offer, start in reversed(own_starts) if start < last_before),
            *(offer for offer, start in own_starts if start < NEVER),
            *(offer for offer in own if latest_start(offer, settings) >= at),
            own[-1],
        )
        loads.append(preferred[0])
    return replace(plant, loads=tuple(loads))


def as_taken(load: Load, load_start: Minute, settings: Settings, stop: Stop | None = None) -> Load:
    """The offer whose window a trip with this start meets at this stop, or else the load as it is ordered."""
    start_alone = load_start + (stop or load).outbound_min - load.outbound_min
    if start_alone <= latest_start(load, settings):
        return load
    arrival = start_alone + load.outbound_min
    opened = (each for each in offers(load, settings)[1:] if (each.gate_open or 0) <= arrival)
    return next((each for each in opened if start_alone <= latest_start(each, settings)), load)


def next_offer_from(ordered: Problem, missed: Iterable[Load], at: Minute, settings: Settings) -> Minute:
    """The first minute at which one of these offers is over and a later one could start, or `NEVER`."""
    pairs = [
        (offer, later)
        for offer in missed
        for later in offers(ordered.load_by_key[offer.key], settings)[offer.days_late + 1 :]
    ]
    starts = first_starts(ordered, [later for _, later in pairs], at, settings)
    each = (
        max(int(start), latest_start(offer, settings) + 1)
        for (offer, _), start in zip(pairs, starts, strict=True)
    )
    return min((minute for minute in each if minute > at), default=NEVER)


def _days_later(load: Load, days: int, timezone: str) -> Load:
    """Of a window that is longer than a day, or has no opening, only the last day is offered again."""
    assert load.gate_close is not None
    closes = to_datetime(load.gate_close, timezone)
    opens = None if load.gate_open is None else to_datetime(load.gate_open, timezone)
    if opens is None or closes - opens > timedelta(days=1):
        midnight = (closes - timedelta(minutes=1)).replace(hour=0, minute=0)
        same_time = midnight.replace(hour=opens.hour, minute=opens.minute) if opens else midnight
        opens = same_time if same_time < closes else midnight
    return replace(
        load,
        gate_open=to_minute(opens + timedelta(days)),  # Python adds to the wall clock.
        gate_close=to_minute(closes + timedelta(days)),
        urgency=load.urgency if load.is_urgent else Urgency.MUST,
        days_late=days,
    )
