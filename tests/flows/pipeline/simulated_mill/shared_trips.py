"""What the judge asks of quantities and shared trips."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from .mill import Journey
from .records import CAPACITY, Run, Told, Trip, arrivals_and_return

Finding = tuple[str, str]


def by_trip(run: Run) -> list[list[Trip]]:
    trips = defaultdict(list)
    for load in sorted(run.trips, key=lambda load: load.stop_no):
        trips[load.trip_id].append(load)
    return list(trips.values())


def as_told(run: Run, told: Told, counts: Counter[str]) -> Iterator[Finding]:
    orders = told.facts.orders
    for own in by_trip(run):
        first, named = own[0], "; ".join(map(str, own))
        counts["shared trips judged"] += len(own) > 1
        if len({(load.driver, load.truck, load.start, load.back) for load in own}) > 1:
            yield "the loads of one trip disagree", named
        if any(load.load_type == "medical" for load in own):
            for load in (load for load in own if load.load_type == "natural"):
                counts["natural loads that ride with medical ones"] += 1
                if not run.has_alert("contamination", load.load):
                    yield "natural feed rides with medical feed with no alert", named
        if first.state != "planned":
            if any(load.state == "planned" for load in own):
                yield "a trip has gone only in part", named
            continue
        arrivals, back = arrivals_and_return([orders[load.load[0]].customer for load in own], first.start)
        if ([load.arrival for load in own], first.back) != (arrivals, back):
            yield "a planned trip has wrong times", named
        if any(load.load_type != orders[load.load[0]].load_type for load in own):
            yield "a planned load has an old type", named
        truck = told.facts.truck_of(first.driver, first.start)
        if truck in CAPACITY and sum(load.quantity for load in own) > CAPACITY[truck] + 1e-6:
            counts["planned trips that no longer fit their trucks"] += 1
            if run.from_now or not any(run.has_alert("broken_rule", load.load) for load in own):
                yield "a planned trip is overweight", named


def against_the_truth(run: Run, journeys: list[Journey], counts: Counter[str]) -> Iterator[Finding]:
    """Once all is told, the loads that went once are on their real trips, with their real quantities."""
    trips_of = Counter(journey.load for journey in journeys)
    stored = {load.load: load for load in run.trips if load.is_reported}
    real = defaultdict(list)
    for journey in journeys:
        real[journey.driver, journey.start].append(journey)
    for own in real.values():
        if any(trips_of[journey.load] > 1 or journey.load not in stored for journey in own):
            continue
        counts["trips judged by the truth too"] += 1
        found, named = [stored[journey.load] for journey in own], "; ".join(map(str, own))
        together = {load.load for load in run.trips if load.trip_id == found[0].trip_id}
        if together != {journey.load for journey in own}:
            yield "a trip has other loads than it really had", named
        elif any(abs(a.quantity - b.quantity) > 0.01 for a, b in zip(own, found, strict=True)):
            yield "a load has another quantity than it really had", named


def on_a_clean_day(run: Run, told: Told, journeys: list[Journey]) -> Iterator[Finding]:
    """Nothing goes missing, and each load that has gone has its true times."""
    for order_id, order in told.facts.orders.items():
        planned = sum(load.quantity for load in run.trips if load.load[0] == order_id)
        if abs(planned + run.left_out.get(order_id, 0) - order.quantity) > 0.01:
            yield "the quantities do not add up", f"{order_id} has {planned} and {run.left_out.get(order_id)}"
    stored = {load.load: load for load in run.trips}
    for journey in journeys:
        load = stored.get(journey.load)
        if not load or (load.start, load.arrival, load.back) != (
            journey.start,
            journey.arrival,
            journey.back,
        ):
            yield "a load that went to plan has wrong times", f"{load} was {journey}"
