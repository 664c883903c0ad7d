"""Customers: their places, and the durations that they leave to the settings."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from dax_model.problem.legs import road_min, straight_km
from dax_model.problem.settings import Settings
from flows.inputs.cells.measures import read_km, unit_of_header
from flows.inputs.validate.columns import read_column, read_columns
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import shown
from flows.inputs.validate.optional import is_filled, read_if_needed
from flows.inputs.validate.repeats import sort_out
from flows.inputs.validate.rows import Rows
from flows.inputs.validate.tables.places import read_places
from flows.inputs.validate.tables.trucks import read_capacities
from flows.inputs.validate.valid import Valid, ValidRows
from schemas.tables import DURATIONS
from schemas.tables.description import MAX_DURATION_MIN


def check_customers(_: DuckDBPyConnection, rows: Rows, __: Valid) -> ValidRows:
    is_empty = {name: ~is_filled(rows, name) for name in DURATIONS}
    by_distance = is_empty["drive_min"] & is_filled(rows, "distance_km")
    by_place = is_empty["drive_min"] & ~by_distance
    where = {"distance_km": _read_distances(rows, by_distance), **read_places(rows, by_place)}
    minutes = estimates(pd.DataFrame(where), rows.config.settings)
    _reject_missing(rows, is_empty, minutes, where["latitude"].notna().to_numpy())
    estimated = pd.Series("", range(len(rows)), "str")
    for name in DURATIONS:
        estimated += np.where(is_empty[name], f", {name}", "")
    rows.check(
        read_columns(
            rows,
            **where,
            **{name: read_column(rows, name).mask(is_empty[name], minutes[name]) for name in DURATIONS},
            largest_truck=read_capacities(rows, "largest_truck", needed=True),
            estimated=estimated.str.removeprefix(", ").mask(estimated == ""),
        )
    )
    versions = sort_out(rows)
    return ValidRows(versions.good(rows.table.key), versions.rejected, rows.rejected_ids())


def estimates(customers: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The durations that the settings give these customers. NaN where they give none."""
    road_km, north, east = (
        customers[name].astype(float) for name in ("distance_km", "latitude", "longitude")
    )
    if settings.plant_location:
        road_km = road_km.fillna(settings.road_factor * straight_km(*settings.plant_location, north, east))
    minutes = {
        "loading_min": settings.loading_min,
        "drive_min": np.minimum(road_min(road_km, settings), MAX_DURATION_MIN),
        "unloading_min": settings.unloading_min,
    }
    return pd.DataFrame(minutes, customers.index).astype(float)


def _read_distances(rows: Rows, needed: np.ndarray) -> pd.Series:
    for number, source in enumerate(rows.sources):
        header = source.headers.get("distance_km")
        if header and needed[rows.source_of == number].any() and (unit := unit_of_header(header)) != "km":
            taken = {"mi": "miles", "m": "metres"}.get(
                unit or "", "km. If it has miles, end its header with (mi)"
            )
            if unit or "km" not in header.lower():
                rows.findings.notes.append(
                    f"{source.raw.file}: the column {shown(header)} is read as {taken}."
                )

    def read(text: str, style: Style) -> float:
        settled = rows.config.decimal is not None
        return read_km(text, style.decimal_marks, settled=settled, unit=style.distance_unit)

    return read_if_needed(rows, "distance_km", read, needed)


def _reject_missing(
    rows: Rows, is_empty: dict[str, np.ndarray], minutes: pd.DataFrame, is_placed: np.ndarray
) -> None:
    lacks = {name: is_empty[name] & minutes[name].isna().to_numpy() for name in DURATIONS}
    for name in ("loading_min", "unloading_min"):
        rows.reject(
            lacks[name], name, f"This is empty. Fill it in, or set {name} in dax.toml for all such rows."
        )
    for cause in ("distance_km", "latitude", "longitude"):
        rows.excuse(lacks["drive_min"], "drive_min", cause)
    rows.reject(
        lacks["drive_min"] & is_placed,
        "drive_min",
        "This is empty, and the coordinates give no drive without the plant's. "
        "Set plant_location in dax.toml, such as [42.0, -93.0].",
    )
    rows.reject(
        lacks["drive_min"],
        "drive_min",
        "This is empty. Fill it in, or give distance_km, or latitude and longitude.",
    )
