"""Actuals are added, completed and corrected. A file that no longer lists a row removes nothing."""

from duckdb import DuckDBPyConnection

from flows.inputs.merge.sql import as_tables, same, upsert
from flows.inputs.validate.valid import Valid
from schemas.tables.trips import ACTUALS

_SAME_LOAD = same(ACTUALS.key, "old", "new")
_SAME_ROW = f"{_SAME_LOAD} AND (old.outcome IS NOT DISTINCT FROM 'not_started') = new.is_not_started"
_DIFFERS = " OR ".join(f"new.{name} IS DISTINCT FROM old.{name}" for name in ACTUALS.stored_names)

# A not_started row keeps the run that first saw it, since it speaks of the trip that was planned then.
_CHANGES = f"""
    CREATE OR REPLACE TEMP TABLE reported AS
    SELECT new.*,
        if(is_not_started AND NOT is_repeated AND NOT withdraws, coalesce(old.run_id, $run), $run) AS run_id
    FROM (SELECT *, is_not_started AND EXISTS (
              FROM actuals old WHERE {_SAME_LOAD} AND old.load_start = new.load_start
                  AND old.outcome IS DISTINCT FROM 'not_started') AS withdraws
          FROM good new) new
    LEFT JOIN actuals old ON {_SAME_ROW} WHERE is_repeated OR withdraws OR {_DIFFERS}"""

# The one way to take a fact back is a not_started row that repeats its load_start.
_APPLY = f"""
    DELETE FROM actuals old USING reported new WHERE {_SAME_LOAD} AND (withdraws OR {_SAME_ROW});
    INSERT INTO actuals BY NAME SELECT {", ".join(ACTUALS.stored_names)}, run_id FROM reported"""


def merge_actuals(connection: DuckDBPyConnection, run_id: int, valid: Valid) -> bool:
    if (rows := valid.tables.get("actuals")) is None:
        return False
    changed = 0
    with as_tables(connection, listing=rows.more["listing"], clean_files=rows.more["clean_files"]):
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
    if len(rows.good):
        with as_tables(connection, good=rows.good, assigned=rows.more["assigned"]):
            upsert(connection, "actual_rows", ["fingerprint"], "FROM assigned")
            [(changed,)] = connection.execute(_CHANGES, {"run": run_id}).fetchall()
        connection.execute(_APPLY)
    return bool(changed)
