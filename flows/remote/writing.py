"""In the child: replacing the rows of the published tables, all in one transaction.

No table is dropped, so views and grants stay. Rows are deleted and not truncated, so no reader has to wait.
"""

from collections.abc import Callable
from datetime import UTC, date, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.schema import CreateColumn, CreateSchema

from flows.remote.messages import Publication, Refused, ResultTable

REGISTER = "dax_published"
"""It lists the tables that are DAX's, so that a table of the user's with such a name is never emptied."""

_TIME = "TIMESTAMP WITH TIME ZONE"
_REGISTER_TYPES = {"table_name": "VARCHAR", "plant": "VARCHAR", "run_id": "INTEGER"}
_TYPES: dict[str, sa.types.TypeEngine[Any]] = {
    "BOOLEAN": sa.Boolean(),
    "INTEGER": sa.Integer(),
    "BIGINT": sa.BigInteger(),
    "DOUBLE": sa.Double(),
    "DATE": sa.Date().with_variant(sa.Text(), "sqlite"),
    _TIME: sa.DateTime(timezone=True).with_variant(sa.Text(), "sqlite"),
}
_TEXT = sa.UnicodeText().with_variant(sa.Unicode(), "mssql")
_FROM_TEXT: dict[str, Callable[[str], object]] = {
    "DATE": date.fromisoformat,
    _TIME: lambda text: datetime.fromisoformat(text).astimezone(UTC),
}


def replace_tables(connection: sa.Connection, publication: Publication) -> None:
    schema = _begin(connection, publication.schema)
    metadata = sa.MetaData(schema=schema)
    register = _define(metadata, REGISTER, _REGISTER_TYPES)
    register.create(connection, checkfirst=True)
    connection.execute(register.update().values(run_id=register.c.run_id))  # A second writer waits here.
    owners = {row.table_name: row.plant for row in connection.execute(register.select())}
    if other := next((plant for plant in owners.values() if plant != publication.plant), None):
        raise Refused(
            f"The plant {other} publishes there. Give each plant a schema or a database of its own. "
            f"If its folder was renamed, write the new name into the table {REGISTER}."
        )
    tables = [_define(metadata, each.name, each.types) for each in publication.tables]
    # All tables are made before any row changes, since some databases commit at each CREATE or ALTER.
    _make_tables(connection, tables, set(owners))
    for table, content in zip(tables, publication.tables, strict=True):
        connection.execute(table.delete())
        _insert(connection, table, content)
    entries = [(table.name, publication.plant, publication.run_id) for table in tables]
    connection.execute(register.delete().where(register.c.table_name.in_([table.name for table in tables])))
    _insert(connection, register, ResultTable(REGISTER, _REGISTER_TYPES, entries))
    connection.commit()


def _begin(connection: sa.Connection, schema: str | None) -> str | None:
    """Gives the schema to write in. SQLite has none, and its driver would begin only at the first row."""
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        return None
    if schema and not sa.inspect(connection).has_schema(schema):
        connection.execute(CreateSchema(schema))
    return schema


def _define(metadata: sa.MetaData, name: str, types: dict[str, str]) -> sa.Table:
    return sa.Table(
        name, metadata, *(sa.Column(each, _TYPES.get(kind, _TEXT)) for each, kind in types.items())
    )


def _make_tables(connection: sa.Connection, tables: list[sa.Table], ours: set[str]) -> None:
    """Create those that are missing, and add the columns that a later release of DAX has brought."""
    found = sa.inspect(connection).get_multi_columns(
        tables[0].schema, [table.name for table in tables], kind=sa.engine.ObjectKind.ANY
    )
    columns_of = {name: {column["name"] for column in columns} for (_, name), columns in found.items()}
    for table in tables:
        if (present := columns_of.get(table.name)) is None:
            table.create(connection)
            continue
        if table.name not in ours and (present - set(table.c.keys()) or _has_rows(connection, table)):
            raise Refused(
                f"There is a table {table.name} that DAX has not made, and it is left as it is. "
                "Give DAX a schema or a database of its own."
            )
        name = connection.dialect.identifier_preparer.format_table(table)
        for column in (column for column in table.c if column.name not in present):
            connection.exec_driver_sql(f"ALTER TABLE {name} ADD {CreateColumn(column).compile(connection)}")


def _has_rows(connection: sa.Connection, table: sa.Table) -> bool:
    return connection.execute(sa.select(sa.literal(1)).select_from(table).limit(1)).first() is not None


def _insert(connection: sa.Connection, table: sa.Table, content: ResultTable) -> None:
    if not content.rows:
        return
    if connection.dialect.driver == "psycopg":
        _copy(connection, table, content)
    elif connection.dialect.driver == "pysqlite":
        connection.exec_driver_sql(str(table.insert().compile(connection)), content.rows)
    else:
        rows = [dict(zip(content.types, row, strict=True)) for row in content.rows]
        for name, kind in content.types.items():
            for row in rows if kind in _FROM_TEXT else ():
                row[name] = row[name] and _FROM_TEXT[kind](row[name])
        connection.execute(table.insert(), rows)


def _copy(connection: sa.Connection, table: sa.Table, content: ResultTable) -> None:
    """It is many times quicker than INSERT."""
    from psycopg.sql import SQL, Identifier

    statement = SQL("COPY {} ({}) FROM STDIN").format(
        Identifier(*filter(None, (table.schema, table.name))), SQL(", ").join(map(Identifier, content.types))
    )
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(statement) as copy:
        for row in content.rows:
            copy.write_row(row)
