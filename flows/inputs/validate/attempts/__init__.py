"""Which attempt at which load a row of `actuals` reports, and what is known of that attempt with it."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import show
from flows.inputs.validate.attempts.adoption import adopt
from flows.inputs.validate.attempts.items import choose_item
from flows.inputs.validate.attempts.ledger import Ledger
from flows.inputs.validate.attempts.report import TIMES, Clash, Row, first_time, out_of_order
from flows.inputs.validate.attempts.stored import Place, Stored, assigned_rows, filled, orders_concerned
from flows.inputs.validate.findings import listed
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid


def assign_to_attempts(
    connection: DuckDBPyConnection,
    rows: Rows,
    listing: pd.DataFrame,
    choices: Mapping[int, Sequence[str]],
    valid: Valid,
) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """What the good rows change, as `Stored.changes` gives it, and the attempt to which each is `assigned`.

    `choices` has the orders of the rows that may mean several items. Those rows wait for all others.
    """
    new = list(_good_rows(rows, listing))
    order_ids = orders_concerned(connection, new, valid.now).union(*choices.values())
    stored = Stored(connection, valid, order_ids, listing)
    ledger = Ledger(stored.orders, valid.now)
    taken = [row for row in new if row.at not in choices]
    ledger.take(*adopt(ledger, taken, stored.gone))
    unclear = [row for row in new if row.at in choices]
    for row in sorted(
        unclear, key=lambda row: ("load_type" not in row.cells, first_time(row.cells) or math.inf)
    ):
        if chosen := choose_item(ledger, row, choices[row.at]):
            ledger.take(*adopt(ledger, [chosen], stored.gone))
            taken.append(chosen)
        else:
            problem = f"This may mean any of {listed(choices[row.at])}. Give the row's item."
            rows.reject(np.array([row.at]), "order_id", problem)
    for clash in ledger.clashes:
        _reject_clash(rows, clash)
    places = [(row, _place_of(ledger, row)) for row in taken if not rows.bad[row.at]]
    _warn_of_unordered_loads(rows, places, stored)
    if ledger.moves:
        rows.findings.notes.append(f"Tickets that are corrected to another order: {listed(ledger.moves)}.")
    good, more = stored.changes()
    return good, more | {"assigned": assigned_rows(places, listing["read_with"].iloc[0])}


def _good_rows(rows: Rows, listing: pd.DataFrame) -> Iterator[Row]:
    values, new = rows.values[~rows.bad], listing[~listing["is_seen"]][~rows.bad]
    columns = []
    for name, column in values.items():
        cells = column.to_numpy("datetime64[m]").view(int) if name in TIMES else column
        columns.append(
            [None if gap else cell for cell, gap in zip(cells.tolist(), column.isna(), strict=True)]
        )
    names = list(values.columns)
    return map(
        Row,
        np.flatnonzero(~rows.bad).tolist(),
        (filled(names, cells) for cells in zip(*columns, strict=True)),
        new["file"].tolist(),
        new.index.tolist(),
        new["fingerprint"].tolist(),
        new["bare_fingerprint"].tolist(),
    )


def _place_of(ledger: Ledger, row: Row) -> Place:
    if (ticket := ledger.ticket_of.get(row.at)) and ticket.key:
        return ticket.cells["order_id"], ticket.key
    return row.cells["order_id"], ledger.orders[row.cells["order_id"]].row_keys[row.fingerprint]


def _warn_of_unordered_loads(rows: Rows, places: Sequence[tuple[Row, Place]], stored: Stored) -> None:
    for (order_id, key), row in reversed({place: row for row, place in reversed(places)}.items()):
        if key.load_no not in stored.orders[order_id].load_numbers and stored.is_new((order_id, key)):
            rows.findings.warnings.append(
                f"{rows.place(row.at)} reports load {key.load_no} of order {order_id}, which asks for fewer "
                "loads. It counts as it is. If it is another trip, correct its order_id or load_no."
            )


def _reject_clash(rows: Rows, clash: Clash) -> None:
    row, before = clash
    names = out_of_order(before | row.cells)
    assert names
    own, other = names if names[0] in row.cells else reversed(names)
    remedy = "its own ticket number" if "ticket_id" in row.cells else "its load_no or attempt"
    rows.reject(
        np.array([row.at]),
        own,
        f"This is {'after' if own == names[0] else 'before'} the {other} that is reported for the same trip, "
        f"{show(before[other], rows.config.settings.timezone)}. Give both in one row. "
        f"For another trip, give {remedy}.",
    )
