"""The absences file is the whole list. What cannot be read of an absence is taken at its worst."""

from datetime import datetime
from difflib import get_close_matches

from duckdb import DuckDBPyConnection

from dax_model.problem.clock import show, to_minute
from flows.inputs.cells.words import likeness
from flows.inputs.merge.sql import as_tables
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid
from schemas.tables.absences import ABSENCES, SUBJECTS

_COLUMNS = ", ".join(f'"{name}"' for name in ABSENCES.stored_names)
_SUBJECT = "coalesce('driver ' || driver_id, 'truck ' || truck_id, 'customer ' || customer_id)"
_KNOWN_IDS = {
    "driver_id": "SELECT DISTINCT driver_id FROM shifts",
    "truck_id": "SELECT truck_id FROM trucks UNION SELECT truck_id FROM shifts WHERE truck_id IS NOT NULL",
    "customer_id": "SELECT customer_id FROM customers",
}

# A rejected row counts for each id that it names. The roster stands in for a time that is unreadable.
_FOR_EACH_ID = " UNION ALL BY NAME ".join(
    f'SELECT {name}, "start", "end", reason, place FROM rejected WHERE {name} IS NOT NULL'
    for name in SUBJECTS
)
_DOUBTED = f"""
    CREATE OR REPLACE TEMP TABLE doubted AS SELECT * REPLACE (
        coalesce("start", (SELECT min(shift_start) FROM shift_rows)) AS "start",
        coalesce("end", (SELECT max(shift_end) FROM shift_rows)) AS "end")
    FROM ({_FOR_EACH_ID})"""

# The stored absences of whoever a rejected row names stay, since it may be one of them.
_LISTED = f"""
    CREATE OR REPLACE TEMP TABLE listed_absences AS
    SELECT {_COLUMNS} FROM good
    UNION SELECT {_COLUMNS} FROM doubted WHERE "start" < "end"
    UNION SELECT {_COLUMNS} FROM absences WHERE {_SUBJECT} IN (SELECT {_SUBJECT} FROM doubted)"""


def merge_absences(connection: DuckDBPyConnection, valid: Valid) -> bool:
    findings, rows = valid.findings, valid.tables.get("absences")
    is_stored = bool(connection.execute("FROM absences LIMIT 1").fetchall())
    if rows is None and is_stored:
        findings.notes.append(
            "There is no table absences, so the stored absences stay. "
            "To lift them, supply one with only its header."
        )
    if rows is None or (rows.good.empty and rows.rejected.empty and not is_stored):
        return False
    with as_tables(connection, good=rows.good, rejected=rows.rejected):
        connection.execute(f"{_DOUBTED}; {_LISTED}")
    _report_doubted(connection, valid)
    periods = f'SELECT {_SUBJECT}, "start" FROM'
    if lifted := connection.execute(f"{periods} absences EXCEPT {periods} listed_absences").fetchall():
        names = (f"{subject} from {_local(start, valid)}" for subject, start in sorted(lifted))
        findings.notes.append(f"No longer in absences, and so lifted: {listed(names)}.")
    differences = (
        "(FROM absences EXCEPT FROM listed_absences) UNION (FROM listed_absences EXCEPT FROM absences)"
    )
    if is_changed := bool(connection.execute(f"{differences} LIMIT 1").fetchall()):
        connection.execute("DELETE FROM absences; INSERT INTO absences FROM listed_absences")
    return is_changed


def review_absences(connection: DuckDBPyConnection, valid: Valid) -> None:
    """Warn of unknown ids. Call this once the entries are applied and the shifts are joined."""
    if (rows := valid.tables.get("absences")) and not (rows.good.empty and rows.rejected.empty):
        for name in SUBJECTS:
            _warn_of_unknown(connection, valid, name)


def _report_doubted(connection: DuckDBPyConnection, valid: Valid) -> None:
    query = f'SELECT place, {_SUBJECT}, "start", "end" FROM doubted WHERE "start" < "end" ORDER BY ALL'
    valid.findings.warnings += [
        f"Until {place} is corrected, {subject} is absent "
        f"from {_local(start, valid)} to {_local(end, valid)}, to be safe."
        for place, subject, start, end in connection.execute(query).fetchall()
    ]


def _warn_of_unknown(connection: DuckDBPyConnection, valid: Valid, name: str) -> None:
    """The absence is kept, since the driver may yet come onto the roster."""
    query = f"SELECT {name} FROM absences WHERE {name} IS NOT NULL EXCEPT ({_KNOWN_IDS[name]}) ORDER BY 1"
    if not (unknown := connection.execute(query).fetchall()):
        return
    noun = name.removesuffix("_id")
    known = {likeness(each): each for (each,) in sorted(connection.execute(_KNOWN_IDS[name]).fetchall())}
    for (identifier,) in unknown[:20]:
        nearest = get_close_matches(likeness(identifier), known, n=1, cutoff=0.4)
        valid.findings.warnings.append(
            f"The absence of {identifier} has no effect, because it matches no {noun}."
            + "".join(f" The nearest id is {known[each]}." for each in nearest)
            + " Correct the id, or delete the row."
        )
    if more := unknown[20:]:
        valid.findings.warnings.append(
            f"Nor do the absences of {listed(each for (each,) in more)} match a {noun}."
        )


def _local(moment: datetime, valid: Valid) -> str:
    return show(to_minute(moment), valid.config.settings.timezone)
