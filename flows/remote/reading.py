"""In the child: a source's query. Its answer is whole, or else an error."""

import json
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import islice

from sqlalchemy import Connection

from flows.remote.messages import Query, Refused, Rows

_PLAIN = (str, int, float, bytes, Decimal, date, time, timedelta, type(None))
_READ_ONLY = {"postgresql": "SET TRANSACTION READ ONLY", "sqlite": "PRAGMA query_only = ON"}


def read_rows(connection: Connection, query: Query) -> Rows:
    """The query goes to the driver as it is, with any % or :name in it. Nothing is committed."""
    if statement := _READ_ONLY.get(connection.dialect.name):
        connection.exec_driver_sql(statement)
    result = connection.exec_driver_sql(query.text, execution_options={"no_parameters": True})
    if not result.returns_rows:
        raise Refused("The query gives no table. It must be one SELECT.")
    rows = [tuple(map(_plain, row)) for row in islice(result, query.max_rows + 1)]
    if len(rows) > query.max_rows:
        raise Refused(f"The query gives more than {query.max_rows:,} rows. Leave out the old ones.")
    return Rows(list(map(str, result.keys())), rows)


def _plain(value: object) -> object:
    """An array is a list in one cell, as a file would have it."""
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, list | tuple):
        return ", ".join(str(each) for each in value if each is not None)
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return bytes(value) if isinstance(value, memoryview | bytearray) else str(value)
