"""The customers' coordinates, and the usual ways in which they go wrong."""

import numpy as np
import pandas as pd

from dax_model.problem.legs import straight_km
from flows.inputs.cells import BadCell
from flows.inputs.cells.measures import read_degrees
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import listed
from flows.inputs.validate.optional import try_reading
from flows.inputs.validate.rows import Rows

_FARTHEST_KM = 1_500
_DOUBTFUL_KM = 300
"""From this distance on, a place is wrong if a swap or another sign would bring it three times nearer."""
_SWAPPED = "Latitude and longitude seem to be swapped."


def read_places(rows: Rows, needed: np.ndarray) -> dict[str, pd.Series]:
    """Wrong coordinates reject a row that has `needed` them for its drive, and are empty in the others."""
    north, north_problems = try_reading(rows, "latitude", _read_latitude)
    east, east_problems = try_reading(rows, "longitude", lambda text, _: read_degrees(text, "ew"))
    is_read = (north_problems == "") & (east_problems == "")
    north_problems[is_read & np.isnan(north) & ~np.isnan(east)] = (
        "There is a longitude, but no latitude. Give both."
    )
    east_problems[is_read & np.isnan(east) & ~np.isnan(north)] = (
        "There is a latitude, but no longitude. Give both."
    )
    north_problems[(north == 0) & (east == 0)] = (
        "The place 0, 0 is in the Atlantic, and stands for an address that was not found. Give the real one."
    )
    placed = np.flatnonzero((north_problems == "") & (east_problems == "") & ~np.isnan(north))
    north_problems[placed] = _far_away(north[placed], east[placed], rows.config.settings.plant_location)
    for name, problems in (("latitude", north_problems), ("longitude", east_problems)):
        rows.reject((problems != "") & needed, name, problems.__getitem__)
    problems = np.where(north_problems == "", east_problems, north_problems)
    if rows.config.reads_legs or rows.config.settings.plant_location:
        _warn(rows, np.where(needed, "", problems))
    return {
        "latitude": pd.Series(north).mask(problems != ""),
        "longitude": pd.Series(east).mask(problems != ""),
    }


def _read_latitude(text: str, _: Style) -> float:
    if 90 < abs(degrees := read_degrees(text, "ns")) <= 180:
        raise BadCell(f"{_SWAPPED} A latitude is from -90 to 90.")
    return degrees


def _far_away(north: np.ndarray, east: np.ndarray, plant: tuple[float, float] | None) -> np.ndarray:
    """What is wrong with each place, judged from the plant, or else from the middle of three or more."""
    problems = np.full(len(north), "", dtype=object)
    if not len(north) or not (plant or len(north) >= 3):
        return problems
    centre = plant or (float(np.median(north)), float(np.median(east)))
    km = straight_km(*centre, north, east)
    causes = np.where(km > _FARTHEST_KM, "Correct the coordinates, or leave them empty.", "").astype(object)
    for cause, meant in (
        ("The latitude seems to have the wrong sign: south is negative.", (-north, east)),
        ("The longitude seems to have the wrong sign: west is negative.", (north, -east)),
        (_SWAPPED, (east, north)),
    ):
        mended_km = straight_km(*centre, *meant)
        causes[(km > _DOUBTFUL_KM) & (mended_km < np.minimum(km / 3, _FARTHEST_KM))] = cause
    start = "plant_location" if plant else "the other customers"
    blames_plant = bool(plant and (causes != "").mean() > 0.5)
    doubt = " Or else plant_location is wrong: it has the latitude first." * blames_plant
    for at in np.flatnonzero(causes != "").tolist():
        problems[at] = f"This place is {km[at]:,.0f} km from {start}. {causes[at]}{doubt}"
    return problems


def _warn(rows: Rows, problems: np.ndarray) -> None:
    """Once for each kind of problem, in the words for its first row."""
    kinds, ids = (
        pd.Series(problems, dtype="str").str.replace(r"[\d,]+ km", "", regex=True),
        rows.cells("customer_id"),
    )
    for kind in kinds[kinds != ""].unique().tolist():
        where = (kinds == kind).to_numpy()
        rows.findings.warnings.append(
            f"{rows.places(where)}: the coordinates of {listed(ids[where], 5)} are not used. "
            f"{problems[where][0]}"
        )
