"""Laying new rows over the stored attempts."""

import math
from collections.abc import Mapping, Sequence

from dax_model.problem.clock import Minute
from flows.inputs.validate.attempts import tickets
from flows.inputs.validate.attempts.attempt import Attempt, Key, Ticket
from flows.inputs.validate.attempts.order import Order
from flows.inputs.validate.attempts.report import (
    TIMES,
    Clash,
    Report,
    Row,
    agreements,
    first_time,
    is_not_started,
    out_of_order,
    without,
)
from schemas.tables.trips import REAL_TIMES


class Ledger:
    """`ticket_of` has the ticket of each row that has one, by the row's `at`.

    `moves` names the tickets that a row has taken to another order.
    """

    def __init__(self, orders: Mapping[str, Order], now: Minute) -> None:
        self.orders, self.now = orders, now
        self.index = tickets.TicketIndex((each for order in orders.values() for each in order.tickets), now)
        self.ticket_of: dict[int, Ticket] = {}
        self.clashes: list[Clash] = []
        self.moves: list[str] = []

    def take(self, rows: Sequence[Row], loose: Sequence[Ticket] = ()) -> None:
        """Apply rows that each name one order. `loose` are tickets that have no place yet."""
        before = self._correct_tickets([row for row in rows if "ticket_id" in row.cells])
        loose = [*dict.fromkeys([*loose, *self._loosen(before)])]
        news = {
            ticket: {name: cell for name, cell in ticket.cells.items() if cells.get(name) != cell}
            for ticket, cells in before.items()
        } | {ticket: ticket.cells for ticket in loose}
        for ticket in news:
            if attempt := self._attempt_of(ticket):
                attempt.draft = attempt.with_ticket_cells(attempt.draft, news[ticket])
                attempt.listed_in |= ticket.last_row.keys()
        placed = self._place([row for row in rows if "ticket_id" not in row.cells], loose)
        last_row = {self.ticket_of[row.at]: row.at for row in rows if row.at in self.ticket_of}
        # In the order of the files, so that a later row corrects an earlier one.
        steps: list[Row | Ticket] = [*(row for row in rows if row.at in placed), *news]
        touched = []
        for step in sorted(steps, key=lambda one: one.at if isinstance(one, Row) else last_row.get(one, -1)):
            if isinstance(step, Row):
                touched.append((self.orders[step.cells["order_id"]], placed[step.at]))
                self._apply(step, placed[step.at])
            elif attempt := self._attempt_of(step):
                touched.append((self.orders[step.cells["order_id"]], attempt))
                attempt.report = attempt.with_ticket_cells(attempt.report, news[step])
        attempts = {attempt: order for order, attempt in touched}
        for attempt, order in attempts.items():
            attempt.draft = attempt.report
            trip = order.attempts.get(attempt.key._replace(is_not_started=False))
            # The way to take a fact back is a not_started row that repeats its load_start.
            if trip and trip not in attempts and any(agreements(trip.report, attempt.report, "load_start")):
                self._withdraw(order, trip)

    def _attempt_of(self, ticket: Ticket) -> Attempt | None:
        attempt = self.orders[ticket.cells["order_id"]].attempts.get(ticket.key) if ticket.key else None
        return attempt if attempt and ticket in attempt.tickets else None

    def _correct_tickets(self, rows: Sequence[Row]) -> dict[Ticket, Report]:
        """Lay the rows over their tickets. Gives the cells that each of those had before."""
        before: dict[Ticket, Report] = {}
        for row in rows:
            order_id = row.cells["order_id"]
            known = self.orders[order_id].row_tickets.get(row.fingerprint)
            ticket = known or self.index.find(row.cells, [order_id]) or self.index.add(row.cells)
            cells = tickets.corrected(ticket.cells, row.cells)
            if ticket.last_row.get(row.file, -1) > row.position:
                # The row was rejected until now, or is edited. It undoes no later row's move or voiding.
                is_overtaken = cells["order_id"] != ticket.cells["order_id"] or is_not_started(ticket.cells)
                cells = ticket.cells if is_overtaken else cells
            if out_of_order(cells):
                self.clashes.append(Clash(row, ticket.cells))
                continue
            if cells["order_id"] != ticket.cells["order_id"]:
                self.moves.append(f"{cells['ticket_id']} from {ticket.cells['order_id']} to {order_id}")
            before.setdefault(ticket, ticket.cells)
            ticket.cells, self.ticket_of[row.at] = cells, ticket
            ticket.last_row[row.file] = max(row.position, ticket.last_row.get(row.file, -1))
        return before

    def _loosen(self, before: Mapping[Ticket, Report]) -> list[Ticket]:
        """Detach the tickets that must move, all before any is placed, since two may change places."""
        loose: list[Ticket] = []
        left: list[Order] = []
        for ticket, cells in before.items():
            order, key = self.orders[cells["order_id"]], ticket.key
            if key is None:
                loose.append(ticket)
            elif tickets.must_move(ticket, cells, order):
                left.append(order)
                is_same_load = all(agreements(ticket.cells, cells | key._asdict(), "order_id", "load_no"))
                if is_not_started(ticket.cells) and is_same_load and not key.is_not_started:
                    self._void(order, ticket, key)
                else:
                    tickets.detach(ticket, order)
                    loose.append(ticket)
        for order in dict.fromkeys(left):
            for ticket in tickets.surplus_tickets(order):
                tickets.detach(ticket, order)
                loose.append(ticket)
        return loose

    def _void(self, order: Order, ticket: Ticket, key: Key) -> None:
        """A void ticket takes its trip back, unless another weighing stands for it."""
        trip = order.attempts[key]
        if trip.tickets == [ticket]:
            self._withdraw(order, trip)
        else:
            tickets.detach(ticket, order)
            ticket.key = key._replace(is_not_started=True)
            order.tickets.append(ticket)

    def _withdraw(self, order: Order, trip: Attempt) -> None:
        void = order.attempt_at(trip.key._replace(is_not_started=True))
        void.is_renewed = True
        del order.attempts[trip.key]
        for ticket in trip.tickets:
            order.tickets.remove(ticket)
            ticket.cells = without(ticket.cells, *TIMES[1:]) | {"outcome": "not_started"}
            tickets.attach(ticket, order, void)
            void.report = void.with_ticket_cells(void.report, ticket.cells)

    def _place(self, rows: Sequence[Row], loose: Sequence[Ticket]) -> dict[int, Attempt]:
        """Find the attempt of each row and ticket. Gives those of the rows."""
        placed = {}
        listed_before = {
            attempt: set(attempt.listed_in)
            for row in rows
            if is_not_started(row.cells)
            for attempt in self.orders[row.cells["order_id"]].attempts.values()
        }
        steps: list[Row | Ticket] = [*rows, *loose]
        for step in sorted(steps, key=self._turn):
            cells, order = step.cells, self.orders[step.cells["order_id"]]
            if isinstance(step, Ticket):
                attempt = order.attempt_for(cells, next(iter(step.last_row), ""))
                is_replaced = not attempt.listed_in and any(
                    agreements(cells, attempt.unticketed, *REAL_TIMES)
                )
                if is_replaced:  # The row has been given its number.
                    attempt.unticketed = without(attempt.unticketed, *cells)
                tickets.attach(step, order, attempt)
            else:
                key = order.row_keys.get(step.fingerprint)
                attempt = placed[step.at] = (
                    order.attempt_at(key) if key else order.attempt_for(cells, step.file)
                )
                order.row_keys[step.fingerprint] = attempt.key
                attempt.draft = attempt.draft | cells
                attempt.listed_in.add(step.file)
                # A further not_started row speaks of the load's new trip, once that was to start.
                if attempt.key.is_not_started and step.file in listed_before.get(attempt, ()):
                    attempt.is_renewed |= order.planned.get(attempt.key.load_no, (math.inf,))[0] <= self.now
            attempt.rows_gone = max(attempt.rows_gone - 1, 0)
        return placed

    def _turn(self, step: Row | Ticket) -> tuple[bool, bool, float]:
        """Those that leave no choice take their attempts first. The others follow in the order of time."""
        cells = step.cells
        is_known = isinstance(step, Row) and step.fingerprint in self.orders[cells["order_id"]].row_keys
        return not is_known, "load_no" not in cells, first_time(cells) or math.inf

    def _apply(self, row: Row, attempt: Attempt) -> None:
        if out_of_order(attempt.report | row.cells):
            self.clashes.append(Clash(row, attempt.report))
        else:
            attempt.report, attempt.unticketed = attempt.report | row.cells, attempt.unticketed | row.cells
