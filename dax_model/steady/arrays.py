"""The steady search's data, beside that of the plain search. Minutes count from slot 0.

A node is a load, or the head of a sequence: the trips of one driver, truck, line or customer's bays.
A load that stands for a shared trip has its first stop in its node, and the others in `later_stops`.
"""

from typing import NamedTuple

from dax_model.search.arrays import Array, record
from dax_model.simulation.delays import STAGES
from dax_model.simulation.queues import Queues

# A node's rows in a block: the durations of its stages, its return, and the states of its line and bays.
BACK = len(STAGES)
LINE_STATE = BACK + 1
# A node's links: its neighbours in each kind of sequence, and its place in the order of all trips.
DRIVER, TRUCK, LINE, BAYS = 0, 2, 4, 6
BEFORE, AFTER, ORDER = 0, 1, 8
LAST = 2**62

MOST_ROUTES = 8

RULES = record(
    whole="n_loads n_nodes rows_a_node bays_state first_line late_until_unloaded blocks later_rows",
    real="line_hold_min lost_if_late look_ahead_cost share_weight",
)
LOAD = record(whole="first_later end_later bays was_line was_slot first_start", real="delay_cost hold_cost")
# A part's `row` is that of the drive to its stop in `later_stops`, or NONE if the truck is there already.
PART = record(whole="first_opening row", real="worth share late_rate late_slope")
SHIFT = record(whole="driver truck route", real="estimate share")
OPENING = record(whole="last_slot", real="opens closes")
ROUTE = record(whole="shift length placed")
CONGESTION = record(real="wait_min hold_cost trips")
COUNTS = record(whole="routes relinked touched waiting saved")
RELINK = record(whole="node link old")
CANDIDATE = record(whole="load", real="bonus")
NODE = record(whole="came_from candidate taken", real="value")
SAVED = record(whole="block load", real="kept")


class Steady(NamedTuple):
    """One search's played days, and what it needs to change them and to take a change back."""

    rules: Array  # one RULES
    tuning: Array  # one record with the fields of `Tuning`, on the scale of the objective
    loads: Array
    shifts: Array
    parts: Array  # the first part of each load, then the later parts of shared trips
    openings: Array  # of gates, part by part
    queues: Queues  # the lines, then the bays
    congestion: Array  # by slot: the usual wait for a line, and the cost of holding one for a minute
    links: Array  # by node
    days: Array  # rows by block and node, with a column for each day
    later_stops: Array  # such rows by block and stop: the drive there, and the unloading
    kept: Array  # by block and load: the trip's mean worth, less what its lateness and overtime cost
    routes: Array  # the shifts that a step changes
    route_loads: Array  # by route, with a last row to work in
    candidates: Array  # the loads with which a step may fill its routes
    nodes: Array  # by slot: the best way to be back by then
    counts: Array  # one COUNTS
    relinked: Array  # the old values of the links that a step has changed
    touched: Array  # the loads whose own place or neighbours a step has changed
    waiting: Array  # the places in the order of the trips that are still to be played, last first
    saved: Array  # the trips that a step has played
    saved_days: Array  # their old rows, from BACK on
