"""Plans that the pins decide alone, and that need no solver."""

from dax_model.checker import check
from dax_model.instance import Instance, Placement
from dax_model.problem.trips import Trip
from dax_model.solving.incumbent import Bound, Incumbent


def offer_pinned_plan(incumbent: Incumbent) -> bool:
    """Offer the pinned trips. Tells whether that is the only plan that holds every pin, and so the best."""
    instance = incumbent.instance
    plan = _pinned_plan(instance)
    if len(plan) == len(instance.loads) or (plan and _leaves_no_room(instance, plan)):
        ranks = instance.ranks_reached(plan)
        for level, reached in enumerate([*ranks, instance.objective(plan)]):
            incumbent.prove(Bound(reached, ranks[:level], "pins"))
        incumbent.offer(plan, "pins")
        return True
    incumbent.offer(plan, "pins")
    return False


def is_pinned_whole(instance: Instance) -> bool:
    return len(_pinned_plan(instance)) == len(instance.loads)


def _pinned_plan(instance: Instance) -> list[Placement]:
    """The pinned trips, if every pin fixes a whole trip and they are valid together. Otherwise none."""
    if instance.rules:
        return []
    trips = []
    for load, pin in zip(instance.loads, instance.pins, strict=True):
        if pin is None:
            continue
        if pin.driver_id is None or pin.line_id is None or pin.load_start is None:
            return []
        trips.append(Trip(load, pin.driver_id, pin.line_id, pin.load_start))
    return (
        [] if not trips or check(instance.problem, trips, instance.settings) else instance.placements(trips)
    )


def _leaves_no_room(instance: Instance, plan: list[Placement]) -> bool:
    """Whether no other load fits. The search can tell only if it would add any load that does.

    With flushes or cleanouts, two loads may fit together where neither fits alone.
    """
    values = instance.values
    if instance.settings.model == "reference" or values.end_cost.size or instance.may_clean_when_idle:
        return False
    if any(at_start.min() < 0 for at_start in values.at_start):
        return False
    if not instance.alarm.for_an_earlier_stage().leaves(0):  # The time that is left belongs to the search.
        return False
    from dax_model.search.chain import Chain
    from dax_model.search.from_instance import make_data

    chain = Chain(instance, make_data(instance), seed=0)
    chain.start_from(plan)
    chain.polish()
    return set(chain.best) == set(plan) and not instance.alarm.is_overdue
