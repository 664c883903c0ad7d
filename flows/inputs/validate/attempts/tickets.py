"""Which ticket a row is of, and when a corrected ticket leaves its attempt."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from dax_model.problem.clock import DAY_MIN, Minute
from flows.inputs.validate.attempts.attempt import Attempt, Ticket
from flows.inputs.validate.attempts.order import Order
from flows.inputs.validate.attempts.report import (
    NAMES_OF_THE_LOAD,
    TIMES,
    Report,
    agreements,
    first_time,
    is_not_started,
    minutes_apart,
    without,
)

SAME_TICKET_MIN = 12 * 60
"""A number that comes again with a time further away than this is a new ticket: the scale has restarted."""

TIMELESS_TICKET_MIN = 7 * DAY_MIN
"""The same, where a row or its ticket has no time, and so goes by when it was read."""


def plain_number(ticket_id: str) -> str:
    """A spreadsheet may drop the zeros of a file that was read with them."""
    return ticket_id.lower().lstrip("0")


class TicketIndex:
    def __init__(self, tickets: Iterable[Ticket], now: Minute) -> None:
        self._by_number: dict[str, list[Ticket]] = defaultdict(list)
        self._now = now
        for ticket in tickets:
            self._by_number[plain_number(ticket.cells["ticket_id"])].append(ticket)

    def add(self, cells: Report) -> Ticket:
        ticket = Ticket(cells, self._now)
        self._by_number[plain_number(cells["ticket_id"])].append(ticket)
        return ticket

    def find(self, row: Report, order_ids: Collection[str]) -> Ticket | None:
        """The ticket that the row corrects. `order_ids` are the orders that the row may mean."""
        moment, fitting = first_time(row), []
        for ticket in self._by_number.get(plain_number(row["ticket_id"]), ()):
            own, apart = first_time(ticket.cells), minutes_apart(row, ticket.cells)
            gap = abs((moment or self._now) - (own or ticket.read_at)) if apart is None else apart
            is_near = gap <= (SAME_TICKET_MIN if moment and own else TIMELESS_TICKET_MIN)
            is_same_order = ticket.cells["order_id"] in order_ids
            # The same time of day on another date is a corrected date.
            if is_near or (is_same_order and (apart or 0) % DAY_MIN == 0):
                fitting.append((not is_near, not is_same_order, gap, ticket))
        return min(fitting, key=lambda each: each[:3])[-1] if fitting else None


def corrected(cells: Report, row: Report) -> Report:
    """A ticket's cells with a later row laid over them."""
    if row["order_id"] != cells["order_id"]:
        cells = without(cells, *NAMES_OF_THE_LOAD)
    elif False in agreements(row, cells, "load_no"):
        cells = without(cells, "attempt")
    if is_not_started(row):
        cells = without(cells, *TIMES[1:])
    elif is_not_started(cells) and first_time(row):
        cells = without(cells, "outcome")
    return cells | row | {"ticket_id": cells["ticket_id"]}


def must_move(ticket: Ticket, before: Report, order: Order) -> bool:
    """Whether the ticket no longer belongs where it was placed, in `order`, with the cells `before`."""
    cells, key = ticket.cells, ticket.key
    if key is None or cells["order_id"] != before["order_id"] or is_not_started(cells) != key.is_not_started:
        return True
    for name, number in (("load_no", key.load_no), ("attempt", key.attempt)):
        if cells.get(name) not in (before.get(name), number):
            return True
    deciding = ("load_start", "loaded_at", "driver_id", "truck_id")
    if key.is_not_started or all(cells.get(name) == before.get(name) for name in deciding):
        return False
    attempt = order.attempts[key]
    if others := [other.cells for other in attempt.tickets if other is not ticket]:
        return not any(order.is_one_loading(cells, other) for other in others)
    return not attempt.unticketed and any(
        other is not attempt
        and not other.key.is_not_started
        and order.is_one_loading(cells, other.draft)
        and cells.get("load_no", other.key.load_no) == other.key.load_no
        for other in order.attempts.values()
    )


def attach(ticket: Ticket, order: Order, attempt: Attempt) -> None:
    ticket.key = attempt.key
    order.tickets.append(ticket)
    attempt.tickets.append(ticket)
    attempt.listed_in |= ticket.last_row.keys()
    attempt.draft = attempt.with_ticket_cells(attempt.draft, ticket.cells)


def detach(ticket: Ticket, order: Order) -> None:
    """Take the ticket out of its order. Its attempt is rebuilt from what else reports it, or removed."""
    attempt = order.attempts.get(ticket.key) if ticket.key else None
    order.tickets.remove(ticket)
    ticket.key = None
    if attempt and ticket in attempt.tickets:
        attempt.tickets.remove(ticket)
        attempt.rebuild()
        if not attempt.report:
            del order.attempts[attempt.key]


def surplus_tickets(order: Order) -> list[Ticket]:
    """Those of further attempts that follow no refusal. They may take a load that has become free."""
    return [
        ticket
        for key, attempt in order.attempts.items()
        if key.attempt > 1 and not key.is_not_started and not attempt.unticketed
        if not (before := order.attempts.get(key._replace(attempt=key.attempt - 1)))
        or before.draft.get("outcome") != "refused"
        for ticket in attempt.tickets
    ]
