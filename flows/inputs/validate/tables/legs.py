"""Legs: drives between two customers."""

from duckdb import DuckDBPyConnection

from dax_model.problem.wording import counted
from flows.inputs.validate.columns import read_columns
from flows.inputs.validate.findings import listed
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.valid import Valid, ValidRows, known


def check_legs(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> ValidRows:
    """The rows from a customer to itself, which a router's matrix has, are dropped."""
    columns = read_columns(rows)
    columns["drive_min"] = columns["drive_min"].mask(columns["from_id"] == columns["to_id"], 0)
    rows.check(columns)
    versions = sort_out(rows)
    good = versions.good(rows.table.key)
    _warn_of_unknown_customers(connection, rows, valid)
    return ValidRows(good[good["from_id"] != good["to_id"]], versions.rejected, {})


def _warn_of_unknown_customers(connection: DuckDBPyConnection, rows: Rows, valid: Valid) -> None:
    """One unknown customer may have a row to each of the others, so no row is rejected for it."""
    customers, ends = known(connection, valid, "customers", ()), rows.values[["from_id", "to_id"]]
    named = {name for _, ids in ends.items() for name in ids.dropna().unique().tolist()}
    unknown = sorted(named.difference(customers.all_ids(), customers.rejected))
    if unknown and customers.is_whole:
        where = (ends["from_id"].isin(unknown) | ends["to_id"].isin(unknown)).to_numpy()
        example = next(filter(customers.lookalike, unknown), unknown[0])
        rows.findings.warnings.append(
            f"{rows.places(where)}: the legs of {counted(len(unknown), 'unknown customer')} are not used: "
            f"{listed(unknown, 5)}. {customers.explain(example)}"
        )
