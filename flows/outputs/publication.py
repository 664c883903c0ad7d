"""The result tables, as they go to another database."""

from duckdb import DuckDBPyConnection

from flows.remote.links import PublishLink
from flows.remote.messages import Publication, ResultTable

_OFFSET_MIN = "CAST((epoch(timezone($zone, {0})) - epoch({0})) / 60 AS INTEGER)"
_AS_SENT = {
    "TIMESTAMP WITH TIME ZONE": f"""strftime(timezone($zone, {{0}}), '%Y-%m-%dT%H:%M:%S')
        || if({_OFFSET_MIN} < 0, '-', '+')
        || printf('%02d:%02d', abs({_OFFSET_MIN}) // 60, abs({_OFFSET_MIN}) % 60)""",
    "DATE": "CAST({0} AS VARCHAR)",
    "VARCHAR": "replace({0}, chr(0), chr(65533))",  # PostgreSQL's text cannot hold that character.
}


def read_publication(
    connection: DuckDBPyConnection, link: PublishLink, plant: str, run_id: int, timezone: str
) -> Publication:
    return Publication(
        plant, run_id, link.schema, [_read(connection, name, timezone) for name in link.tables]
    )


def _read(connection: DuckDBPyConnection, name: str, timezone: str) -> ResultTable:
    types = {column: kind for column, kind, *_ in connection.execute(f"DESCRIBE {name}").fetchall()}
    cells = ", ".join(_AS_SENT.get(kind, "{0}").format(f'"{column}"') for column, kind in types.items())
    rows = connection.execute(f"SELECT {cells} FROM {name}", {"zone": timezone} if "$zone" in cells else {})
    return ResultTable(name, types, rows.fetchall())
