"""Merging a table by its description: by key, or as a whole list."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from flows.inputs.merge.sql import as_tables, same, upsert
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid
from schemas.tables import TABLES


class MergedRows(NamedTuple):
    """How many rows were added or replaced, and the keys of those that were removed."""

    upserted: int
    removed: list[tuple[Any, ...]]

    @property
    def any(self) -> bool:
        return bool(self.upserted or self.removed)


def merge_table(connection: DuckDBPyConnection, valid: Valid, name: str) -> MergedRows:
    rows = valid.tables[name]
    with as_tables(connection, good=rows.good, rejected=rows.rejected):
        return merge_rows(connection, name, "good")


def merge_rows(connection: DuckDBPyConnection, name: str, good: str, ids: Sequence[str] = ()) -> MergedRows:
    """Apply the relation `good`. A whole list loses its other rows, but none that `rejected` may stand for.

    A rejected row stands for those with the same `ids`, by default the key. An unreadable one fits all.
    """
    table = TABLES[name]
    key = ", ".join(f'"{column}"' for column in table.key)
    stored = f"{name} old ON is_fallback AND {same(table.key, 'old', 'new')}"
    upserted = upsert(connection, name, table.key, f"FROM {good} new ANTI JOIN {stored}")
    if table.merging != "whole_list":
        return MergedRows(upserted, [])
    fits = " AND ".join(f'coalesce(r."{column}" = old."{column}", true)' for column in ids or table.key)
    removed = connection.execute(
        f"""DELETE FROM {name} old WHERE NOT EXISTS (FROM {good} new WHERE {same(table.key, "old", "new")})
            AND NOT EXISTS (FROM rejected r WHERE {fits}) RETURNING {key}"""
    ).fetchall()
    return MergedRows(upserted, sorted(removed))


def merge_lines(connection: DuckDBPyConnection, valid: Valid) -> bool:
    changes, rows = merge_table(connection, valid, "lines"), valid.tables["lines"]
    if changes.removed:
        gone = listed(line for (line,) in changes.removed)
        valid.findings.notes.append(f"Line {gone} is no longer listed, and takes no more loads.")
    if rows.good.empty and rows.rejected.empty:
        valid.findings.warnings.append("The table lines has no rows, so nothing can be loaded.")
    return _forget_doubted_loads(connection, valid, "lines") or changes.any


def merge_trucks(connection: DuckDBPyConnection, valid: Valid) -> bool:
    if "trucks" not in valid.tables:
        return False
    changes = merge_table(connection, valid, "trucks")
    if changes.removed:
        valid.findings.notes.append(f"No longer in trucks: {listed(truck for (truck,) in changes.removed)}.")
    return _forget_doubted_loads(connection, valid, "trucks") or changes.any


def _forget_doubted_loads(connection: DuckDBPyConnection, valid: Valid, name: str) -> bool:
    """An older row that still stands must not pass for clean when its rejected row says something else."""
    if (rejected := valid.tables[name].rejected).empty:
        return False
    with as_tables(connection, rejected=rejected):
        [(count,)] = connection.execute(
            f"""UPDATE {name} old SET last_load_type = NULL WHERE last_load_type IS NOT NULL AND EXISTS (
                FROM rejected r WHERE {same(TABLES[name].key, "old", "r")}
                AND r.last_load_type IS DISTINCT FROM old.last_load_type)"""
        ).fetchall()
    return bool(count)
