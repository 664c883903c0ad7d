"""One attempt at one load, with its tickets."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from dax_model.problem.clock import Minute
from flows.inputs.validate.attempts.report import (
    TIMES,
    Report,
    first_time,
    out_of_order,
    says_what_happened,
    without,
)

_LEAST_CLEAN_FIRST = ("medical", "natural", "regular")


class Key(NamedTuple):
    load_no: int
    attempt: int
    is_not_started: bool


@dataclass(eq=False)
class Ticket:
    """`cells` are what its rows say. `key` is None until it has a place in its order.

    `last_row` has, for each file that lists the ticket, the position of its last row there.
    """

    cells: Report
    read_at: Minute
    key: Key | None = None
    last_row: dict[str, int] = field(default_factory=dict)


@dataclass(eq=False)
class Attempt:
    """`report` is its row of `actuals`, and `unticketed` what of that comes from rows with no ticket.

    `draft` is the report with the new rows that have been placed here, but not yet applied.
    `listed_in` has the files that now report it, and `rows_gone` counts its rows that they have just lost.
    A not_started row `is_renewed` when it speaks of the trip that is planned now.
    """

    key: Key
    report: Report = field(default_factory=dict)
    unticketed: Report = field(default_factory=dict)
    draft: Report = field(default_factory=dict)
    tickets: list[Ticket] = field(default_factory=list)
    listed_in: set[str] = field(default_factory=set)
    rows_gone: int = 0
    is_renewed: bool = False

    def with_ticket_cells(self, report: Report, cells: Report) -> Report:
        """`report` with some new cells of one of the tickets. Where times clash, the tickets' own count."""
        weighings = self._as_one_ticket()
        merged = report | {name: weighings[name] for name in (*cells, "ticket_id") if name in weighings}
        return without(merged, *TIMES) | weighings if out_of_order(merged) else merged

    def rebuild(self) -> None:
        """Make the report anew, from the tickets and the other rows that are left."""
        rest = self.unticketed if self.tickets or says_what_happened(self.unticketed) else {}
        self.unticketed = rest
        self.report = self.draft = self.with_ticket_cells(self._as_one_ticket() | rest, {})

    def _as_one_ticket(self) -> Report:
        """Later weighings complete and correct earlier ones, but the first start and the worst type stay.

        Their quantities add up. The timeline takes only the last, if they are no parts of the load.
        """
        if len(self.tickets) == 1:
            return self.tickets[0].cells
        each = sorted(
            (one.cells for one in self.tickets), key=lambda own: (first_time(own), own["ticket_id"])
        )
        merged: Report = {}
        for cells in each:
            both = (
                merged
                | cells
                | {name: merged[name] for name in ("ticket_id", "load_start") if name in merged}
            )
            merged = merged | without(both, *TIMES) if out_of_order(both) else both
        if weights := [cells["quantity"] for cells in each if "quantity" in cells]:
            merged["quantity"] = math.fsum(weights)
        types = [cells["load_type"] for cells in each if "load_type" in cells]
        return merged | ({"load_type": min(types, key=_LEAST_CLEAN_FIRST.index)} if types else {})
