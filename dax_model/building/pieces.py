"""What the compiled listing knows of each piece: its minutes, its gate, its pin and its bay."""

import math
from collections import Counter

import numpy as np

from dax_model.building.arrays import (
    NONE,
    PIECE,
)
from dax_model.building.demand import Demand
from dax_model.building.supply import Supply
from dax_model.instance.availability import arrival_is_allowed, late_min, latest_start
from dax_model.problem.clock import FOREVER
from dax_model.problem.plant import TOLERANCE, Load, Urgency
from dax_model.problem.settings import Settings


class PieceTable:
    """`pieces` has a row for each of the demand's, and `late_min` one for each gate that they name."""

    def __init__(self, demand: Demand, supply: Supply, settings: Settings) -> None:
        self._problem, self._demand, self._supply, self._settings = supply.problem, demand, supply, settings
        self.customer_ids = list(dict.fromkeys(piece.customer_id for piece in demand.pieces))
        self._gates: dict[object, int] = {}
        self._gate_rows: list[np.ndarray] = []
        self.pieces = self._pieces()
        self.late_min = np.array(self._gate_rows or [np.zeros(1)], dtype=np.int16)

    def _pieces(self) -> np.ndarray:
        problem, loads = self._problem, self._demand.pieces
        table = np.zeros(len(loads), dtype=PIECE)
        customer_at = {name: number for number, name in enumerate(self.customer_ids)}
        line_at = {line.line_id: number for number, line in enumerate(problem.lines)}
        table["number"], table["lot"] = np.arange(len(loads)), self._demand.lot_of
        table["customer"] = [customer_at[load.customer_id] for load in loads]
        for name in ("loading_min", "drive_min", "unloading_min"):
            table[name] = [getattr(load, name) for load in loads]
        table["quantity"] = [load.quantity or 0 for load in loads]
        table["goes_alone"] = [load.quantity is None for load in loads]
        table["on_own_time"] = [problem.keeps_to_own_time(load, self._settings) for load in loads]
        pins = (problem.pin_by_key.get(load.key) for load in loads)
        table["line"] = [line_at.get(pin.line_id or "", NONE) if pin else NONE for pin in pins]
        table["for_a_free_bay"] = self._for_a_free_bay()
        names = ["first_arrival", "last_arrival", "first_start", "last_start", "gate", "rush_start"]
        for name, column in zip(names, zip(*map(self._times, loads), strict=True), strict=True):
            table[name] = column
        return table

    def _for_a_free_bay(self) -> list[int]:
        """No truck waits at a customer to which no more trucks can come than it has bays."""
        demand, most_trucks = self._demand, Counter[str]()
        smallest = np.ones(len(demand.lots))
        np.minimum.at(smallest, demand.lot_of, demand.share)
        for lot, share in zip(demand.lots, smallest.tolist(), strict=True):
            most_trucks[lot[0].customer_id] += math.ceil(1 / share - TOLERANCE)
        return [
            0
            if one.unload_bays is None
            else most_trucks[one.customer_id] + len(one.bays_taken) - one.unload_bays + 1
            for one in map(self._problem.customer_of, demand.pieces)
        ]

    def _times(self, load: Load) -> tuple[int, ...]:
        """The limits of its arrival and its start, its gate, and its first start if it is a rush load."""
        problem, origin, settings = self._problem, self._supply.grid.origin, self._settings
        if problem.keeps_to_own_time(load, settings):
            settings = settings.without_overtime_and_grace()
        first, last = load.ready_at or -FOREVER, (problem.start_before or FOREVER) - 1
        if (pin := problem.pin_by_key.get(load.key)) and pin.load_start is not None:
            first, last = max(first, pin.load_start), pin.load_start
        opens = -FOREVER if load.gate_open is None else load.gate_open
        limits = opens, latest_start(load, settings) + load.outbound_min, first, last
        rush_start = NONE
        if load.urgency == Urgency.RUSH:
            starts = self._supply.grid.minute(np.arange(self._supply.n_slots))
            allowed = starts[arrival_is_allowed(problem, load, starts, settings) & (starts >= first)]
            rush_start = int(allowed[0]) - origin if len(allowed) else NONE
        return *(limit - origin for limit in limits), self._gate(load, settings), rush_start

    def _gate(self, load: Load, settings: Settings) -> int:
        """The load's row of `late_min`, if its window does not tell all."""
        problem, grace_min = self._problem, load.allowed_grace_min(settings)
        is_limited = problem.customer_of(load).has_gate_hours or problem.absences_of(
            customer_id=load.customer_id
        )
        if not is_limited and not (grace_min and load.gate_close is not None):
            return NONE
        key = (
            load.customer_id if is_limited else None,
            load.unloading_min,
            grace_min,
            grace_min and load.gate_close,
        )
        if key not in self._gates:
            arriving = Load(
                "",
                load.customer_id,
                load.load_type,
                1,
                0,
                load.unloading_min,
                gate_close=load.gate_close if grace_min else None,
                grace_min=grace_min,
            )
            starts = (
                np.arange(self._supply.grid.origin, self._supply.grid.minute(self._supply.n_slots) + 1) - 1
            )
            is_open = arrival_is_allowed(problem, arriving, starts, settings)
            self._gates[key] = len(self._gate_rows)
            self._gate_rows.append(
                np.where(is_open, late_min(problem, arriving, starts, settings).clip(0, 2**15 - 1), NONE)
            )
        return self._gates[key]
