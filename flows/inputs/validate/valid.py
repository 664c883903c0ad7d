"""What validation hands to merging, and what it needs to know of the tables that others refer to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.clock import Minute
from flows.inputs.ingest import Files
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.validate.findings import Findings
from flows.inputs.validate.references import Known
from flows.warehouse.frames import as_incoming
from schemas.tables import TABLES


@dataclass(frozen=True)
class ValidRows:
    """The `good` rows of a table's files, and what can be read of the `rejected` ones.

    `rejected_ids` has the place of each rejected row by its id. `more` has frames that only one table has.
    """

    good: pd.DataFrame
    rejected: pd.DataFrame
    rejected_ids: dict[str, str]
    more: dict[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class Valid:
    """`tables` has those for which the folder has a file. The stored rows were read in `stored_timezone`.

    With `uses_sizes`, a plan may depend on the sizes of trucks.
    """

    files: Files
    config: PlantConfig
    now: Minute
    strict: bool
    stored_timezone: str
    findings: Findings
    tables: dict[str, ValidRows] = field(default_factory=dict)
    uses_sizes: bool = False

    @property
    def rejected(self) -> pd.DataFrame:
        return self.findings.rejected

    def rejected_ids(self, table: str) -> dict[str, str]:
        return self.tables[table].rejected_ids if table in self.tables else {}


def rows_after_merge(
    connection: DuckDBPyConnection, valid: Valid, table: str, ids: pd.Series
) -> pd.DataFrame:
    """The rows with these ids, from the files or else as stored. The id is the index."""
    [key] = TABLES[table].key
    with as_incoming(connection, ids.drop_duplicates().to_frame(key)):
        rows = connection.execute(f"FROM {table} SEMI JOIN incoming USING ({key})").df()
    if table in valid.tables:
        good = valid.tables[table].good
        good = good[good[key].isin(ids.dropna().unique().tolist())]
        layers = [layer for layer in (good[good["is_fallback"]], rows) if len(layer)]
        rows = pd.concat([*layers, good[~good["is_fallback"]]]).drop_duplicates(key, keep="last")
    return rows.set_index(key)


def known(connection: DuckDBPyConnection, valid: Valid, table: str, ids: Iterable[str]) -> Known:
    """What another table needs in order to check that it refers to one of `ids`."""
    [key] = TABLES[table].key

    def all_ids() -> list[str]:
        stored = [identifier for (identifier,) in connection.execute(f"SELECT {key} FROM {table}").fetchall()]
        listed = valid.tables[table].good[key].tolist() if table in valid.tables else []
        return listed if TABLES[table].merging == "whole_list" else stored + listed

    is_whole = table not in valid.findings.broken_tables
    return Known(table.removesuffix("s"), table, set(ids), all_ids, valid.rejected_ids(table), is_whole)


def capacities_after_merge(connection: DuckDBPyConnection, valid: Valid) -> list[float]:
    """Those of the listed trucks and the setting `truck_capacity`, in rising order."""
    if "trucks" in valid.tables:
        listed = valid.tables["trucks"].good["capacity"].dropna().tolist()
    else:
        listed = [capacity for (capacity,) in connection.execute("SELECT capacity FROM trucks").fetchall()]
    return sorted(filter(None, {valid.config.settings.truck_capacity, *listed}))


def load_numbers(connection: DuckDBPyConnection, orders: pd.DataFrame) -> dict[str, Sequence[int]]:
    """The numbers of the loads of some `rows_after_merge`. Those of a stored cut may have gaps.

    For a divisible order that is new or changed, they are only the likely ones.
    """
    counts = orders["loads"].fillna(1).astype(int).tolist()
    numbers: dict[str, Sequence[int]] = {
        order_id: range(1, loads + 1) for order_id, loads in zip(orders.index.tolist(), counts, strict=True)
    }
    if len(divisible := orders["quantity"][orders["divisible"] == "yes"]):
        with as_incoming(connection, divisible.rename_axis("order_id").reset_index()):
            numbers |= connection.execute(
                """SELECT order_id, list(load_no ORDER BY load_no)
                    FROM ordered_loads JOIN incoming i USING (order_id)
                WHERE cut_from = i.quantity GROUP BY order_id"""
            ).fetchall()
    return numbers
