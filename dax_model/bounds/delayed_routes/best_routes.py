"""The compiled longest paths. A node is a slot before or after the break, and a class of delay."""

import math
from typing import NamedTuple

import numpy as np

from dax_model.compiling import entry_point, inlined
from dax_model.search.arrays import NONE, Array, record

LOAD = record(whole="first_slot last_slot starts_at trip_slots kind")
GROUP = record(whole="first_slot n_slots break_first break_last break_slots first_end end_end")
DELAY = record(whole="after_idle_slot", real="chance longest_min")
END = record(whole="node spare_min")
USEFUL = record(whole="delay", real="value chance longest_min")
NODE = record(whole="came_from start", real="value")


class Network(NamedTuple):
    """The shifts of a group differ only in their ends. Its slots count from its first."""

    loads: Array
    groups: Array
    ends: Array  # by shift: the nodes of class 0 at which it may end, before and after its break
    trip_worth: Array  # by group and load; minus infinity where its shifts may not take the load
    risk_at: Array  # by start, which is a load's starts_at + slot: a row of `kept_share`
    kept_share: Array  # by risk and the class of the delay with which the trip starts
    after_trip: Array  # by a load's kind and that class: the class with which the driver is back
    delays: Array  # by class
    overtime_cost: Array  # by spare minutes and class
    nodes: Array
    useful: Array  # the nodes worth going on from in the present slot
    alarm: Array


@entry_point
def best_routes(network: Network, earned: Array, used: Array) -> float:
    """What all shifts earn, if each start earns this besides its worth. Counts the starts that they use.

    It is infinity if the alarm cuts the round short.
    """
    nodes, n_classes, total = network.nodes, len(network.useful), 0.0
    for number in range(len(network.groups)):
        _find_paths(network, number, earned)
        if network.alarm[0].is_late:
            return math.inf
        group = network.groups[number]
        for shift in range(group.first_end, group.end_end):
            best, node = 0.0, 0
            for part in range(2):
                end = network.ends[shift, part]
                for delay in range(n_classes):
                    value = nodes[end.node + delay].value - network.overtime_cost[end.spare_min, delay]
                    if value > best:
                        best, node = value, end.node + delay
            total += best
            while node:
                if nodes[node].start != NONE:
                    used[nodes[node].start] += 1
                node = nodes[node].came_from
    return total


@inlined
def _find_paths(network: Network, number: int, earned: Array) -> None:
    group, nodes, useful = network.groups[number], network.nodes, network.useful
    n_classes, before_break = len(useful), group.break_last + 1
    for node in range((before_break + group.n_slots) * n_classes):
        nodes[node].value = -math.inf
    nodes[0].value = 0.0
    for step in range(before_break + group.n_slots):
        if network.alarm[0].is_late:
            return
        slot, slots_left = step, group.break_last - step
        if step >= before_break:
            slot -= before_break
            slots_left += group.n_slots
        here, count = step * n_classes, 0
        for delay in range(n_classes):
            value, own, index = nodes[here + delay].value, network.delays[delay], count - 1
            if value == -math.inf:
                continue
            while index >= 0 and not (
                useful[index].value >= value
                and useful[index].chance <= own.chance
                and useful[index].longest_min <= own.longest_min
            ):
                index -= 1
            if index < 0:  # No node with a shorter delay has earned as much.
                new, count = useful[count], count + 1
                new.delay, new.value, new.chance, new.longest_min = delay, value, own.chance, own.longest_min
                if slots_left:
                    _reach(nodes, here + n_classes + own.after_idle_slot, here + delay, NONE, value)
                if group.break_first <= step < before_break:
                    rested = before_break + min(slot + group.break_slots, group.n_slots - 1)
                    _reach(nodes, rested * n_classes + delay, here + delay, NONE, value)
        slot += group.first_slot
        for load in range(len(network.loads)):
            facts = network.loads[load]
            if slot < facts.first_slot or slot > facts.last_slot or facts.trip_slots > slots_left:
                continue
            start, worth = facts.starts_at + slot, network.trip_worth[number, load]
            risk, gain = network.risk_at[start], earned[start]
            if worth >= 0 and worth * network.kept_share[risk, 0] + gain > 0:
                back, kind = here + facts.trip_slots * n_classes, np.uint64(facts.kind)
                for index in range(count):
                    delay = useful[index].delay
                    value = useful[index].value + worth * network.kept_share[risk, np.uint64(delay)] + gain
                    _reach(
                        nodes, back + network.after_trip[kind, np.uint64(delay)], here + delay, start, value
                    )


@inlined
def _reach(nodes: Array, node: int, came_from: int, start: int, value: float) -> None:
    reached = nodes[np.uint64(node)]  # An unsigned index needs no test for a negative one.
    if value > reached.value:
        reached.value, reached.came_from, reached.start = value, came_from, start
