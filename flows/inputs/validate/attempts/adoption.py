"""Rows that were accepted with no ticket, item or quantity, and now come with one. They are no new trips.

Format 2 did not read these columns. A plant may also add them to a file, or stop ignoring them.
"""

from collections.abc import Mapping, Sequence

from flows.inputs.validate.attempts import tickets
from flows.inputs.validate.attempts.attempt import Attempt, Key, Ticket
from flows.inputs.validate.attempts.ledger import Ledger
from flows.inputs.validate.attempts.report import TIMES, Report, Row, is_not_started, without


def adopt(
    ledger: Ledger, rows: Sequence[Row], gone: Mapping[int, tuple[str, Key]]
) -> tuple[list[Row], list[Ticket]]:
    """Give such rows the attempts that they made. Gives the other rows, and the tickets that found none.

    `gone` has the order and key of each accepted row that the files have just lost, by its fingerprint.
    """
    former = {row.at: gone[row.bare_fingerprint] for row in rows if row.bare_fingerprint in gone}
    vacated = _vacate(ledger, [row for row in rows if row.at in former], former)
    others = []
    keys: dict[Ticket, Key] = {}
    for row in rows:
        if row.at not in former or former[row.at] in vacated or former[row.at][0] != row.cells["order_id"]:
            others.append(row)
            continue
        order_id, key = former[row.at]
        order = ledger.orders[order_id]
        if "ticket_id" in row.cells:
            ticket = ledger.index.find(row.cells, [order_id]) or ledger.index.add(row.cells)
            if ticket.key:
                others.append(row)
                continue
            ticket.cells, ticket.last_row[row.file] = tickets.corrected(ticket.cells, row.cells), row.position
            ledger.ticket_of[row.at], keys[ticket] = ticket, key
        else:
            order.row_keys[row.fingerprint] = key
        if attempt := order.attempts.get(key):
            attempt.listed_in.add(row.file)
            attempt.rows_gone = max(attempt.rows_gone - 1, 0)
            added = {name: row.cells[name] for name in ("item", "quantity") if name in row.cells}
            attempt.report = attempt.draft = attempt.report | added
            if "quantity" in added and "ticket_id" not in row.cells:
                attempt.unticketed = attempt.unticketed | {"quantity": added["quantity"]}
    # Where one ticket has overwritten another, the attempt is the later one's.
    return others, [ticket for ticket in reversed(keys) if not _join(ledger, ticket, keys[ticket])]


def _vacate(
    ledger: Ledger, rows: Sequence[Row], former: Mapping[int, tuple[str, Key]]
) -> set[tuple[str, Key]]:
    """Take back what a row said of one item, if its own item turns out to be another."""
    vacated = set()
    for row in rows:
        order_id, key = former[row.at]
        order = ledger.orders[order_id]
        attempt = order.attempts.get(key)
        if attempt and order_id != row.cells["order_id"] and not attempt.listed_in:
            vacated.add((order_id, key))
            _forget(attempt, row.cells)
            attempt.rebuild()
            if not attempt.report:
                del order.attempts[key]
    return vacated


def _join(ledger: Ledger, ticket: Ticket, key: Key) -> bool:
    order = ledger.orders[ticket.cells["order_id"]]
    attempt = order.attempts.get(key)
    if attempt is None:  # The trip was taken back.
        ticket.cells = without(ticket.cells, *TIMES[1:]) | {"outcome": "not_started"}
        ticket.key = key._replace(is_not_started=True)
        order.tickets.append(ticket)
        return True
    if is_not_started(ticket.cells) != key.is_not_started or (attempt.tickets and not key.is_not_started):
        return False
    _forget(attempt, ticket.cells)
    tickets.attach(ticket, order, attempt)
    attempt.report = attempt.draft = attempt.with_ticket_cells(attempt.report, {})
    return True


def _forget(attempt: Attempt, cells: Report) -> None:
    attempt.unticketed = {name: cell for name, cell in attempt.unticketed.items() if cells.get(name) != cell}
