"""Actuals are added, completed and corrected. A file that no longer lists a row removes nothing."""

from duckdb import DuckDBPyConnection

from flows.inputs.merge.sql import as_tables, same, upsert
from flows.inputs.validate.valid import Valid
from schemas.tables.trips import ACTUALS

_SAME_ROW = f"""{same(ACTUALS.key, "old", "new")}
    AND (old.outcome IS NOT DISTINCT FROM 'not_started') = new.is_not_started"""

# A not_started row keeps the run that first saw it, since it speaks of the trip that was planned then.
_CHANGES = f"""
    CREATE OR REPLACE TEMP TABLE reported AS
    SELECT new.*, if(is_not_started AND NOT is_renewed, coalesce(old.run_id, $run), $run) AS run_id
    FROM good new LEFT JOIN actuals old ON {_SAME_ROW}"""

_APPLY = f"""
    DELETE FROM actuals old USING removed new WHERE {_SAME_ROW};
    DELETE FROM actuals old USING reported new WHERE {_SAME_ROW};
    INSERT INTO actuals BY NAME SELECT {", ".join(ACTUALS.stored_names)}, run_id FROM reported;
    UPDATE actual_rows old SET attempt = new.attempt FROM renumbered new
    WHERE old.fingerprint = new.fingerprint"""

_REPLACE_TICKETS = """
    DELETE FROM tickets WHERE order_id IN (FROM ticket_orders);
    DELETE FROM unticketed_cells WHERE order_id IN (FROM ticket_orders);
    INSERT INTO tickets BY NAME FROM new_tickets;
    INSERT INTO unticketed_cells BY NAME FROM new_unticketed_cells"""

_COUNT_COPIES = """
    UPDATE actual_rows old SET copies = new.copies
    FROM (SELECT fingerprint, count(*) AS copies FROM listing GROUP BY ALL) new
    WHERE ticket_id IS NOT NULL AND old.fingerprint = new.fingerprint
        AND old.copies IS DISTINCT FROM new.copies"""


def merge_actuals(connection: DuckDBPyConnection, run_id: int, valid: Valid) -> bool:
    if (rows := valid.tables.get("actuals")) is None:
        return False
    with as_tables(connection, **rows.more):
        _record_listing(connection, valid)
        if has_new_rows := len(rows.more.get("assigned", ())) > 0:
            with as_tables(connection, good=rows.good):
                connection.execute(_CHANGES, {"run": run_id})
            connection.execute(_APPLY)
            if len(rows.more["ticket_orders"]):
                connection.execute(_REPLACE_TICKETS)
            upsert(connection, "actual_rows", ["fingerprint"], "SELECT *, 1 AS copies FROM assigned")
        connection.execute(_COUNT_COPIES)
    return has_new_rows and any(map(len, (rows.good, rows.more["removed"], rows.more["ticket_orders"])))


def _record_listing(connection: DuckDBPyConnection, valid: Valid) -> None:
    connection.execute(
        """UPDATE actual_rows SET read_with = NULL
        WHERE read_with IS NOT NULL AND fingerprint NOT IN (SELECT fingerprint FROM listing)"""
    )
    connection.execute(
        "DELETE FROM actual_files WHERE file NOT IN (SELECT unnest(?))", [valid.files.unchanged]
    )
    connection.execute(
        """INSERT INTO actual_files SELECT file, version, date_order, list(fingerprint)
        FROM clean_files JOIN listing USING (file) GROUP BY ALL"""
    )
