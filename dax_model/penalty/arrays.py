"""The penalty search's data, beside that of the plain search."""

from typing import NamedTuple

from dax_model.search.arrays import Array, record

MAX_CANDIDATES = 63  # Each is a bit of a signed integer.
LEAST_PENALTY, MOST_PENALTY = 2.0, 60.0  # in minutes

# The constraint `used <= supply`. Its own `penalty` adds to the common one in the totals.
RESOURCE = record(whole="used supply", real="price first_price least_price penalty")
# A required load that is left out counts at its `dearest_cost`, or leaving it out would seem to save that.
LOAD = record(whole="last_slot is_required seen_in", real="dearest_cost")
SHIFT = record(whole="trips best_trips")
TRIP = record(whole="load slot")
# `needed` lines must stand clean through the slot, and natural loads lack `missing` ones at its start.
CLEAN_LINES = record(whole="taken given needed missing")
# `left_out` counts required loads. The worths turn the constants, which are minutes, into values.
TOTALS = record(
    whole="overlaps repeats left_out reroutes lines lines_starting_clean",
    real="value best_value penalty minute_worth slot_worth trip_worth",
)
CANDIDATE = record(whole="load trip_slots hold_slots type", real="value")
LABEL = record(whole="candidate leads_to taken", real="value")


class Routes(NamedTuple):
    """A route for each shift, and what the routes use together. They may be in conflict."""

    trips: Array  # by shift, in order of time
    best_trips: Array
    shifts: Array
    loads: Array
    load_use: Array  # a RESOURCE by load
    line_use: Array  # a RESOURCE by slot
    clean_lines: Array  # by slot
    bay_room: Array
    totals: Array  # one TOTALS
    random: Array
    # Room to work in.
    candidates: Array
    toggled: Array  # by slot: a bit for each candidate that can first start there, or first no longer can
    start_credit: Array  # by type and slot. A trip pays the `end_cost` where it leaves its line, less this.
    end_cost: Array
    labels: Array  # by slot and state: the best way on from there
