"""The drives between customers: merging the stated ones, and saying which are estimates or not known."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted
from flows.inputs.merge.tables import merge_table
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid

_PAIRS = """(SELECT DISTINCT least(from_id, to_id) AS one, greatest(from_id, to_id) AS other FROM legs
    WHERE from_id IN (SELECT customer_id FROM customers) AND to_id IN (SELECT customer_id FROM customers))"""


def merge_legs(connection: DuckDBPyConnection, valid: Valid) -> bool:
    settings, findings = valid.config.settings, valid.findings
    changed = "legs" in valid.tables and merge_table(connection, valid, "legs").any
    if settings.max_stops > 1 and not settings.combine_loads:
        findings.warnings.append(
            f"max_stops = {settings.max_stops} has no effect, since loads share no trip. "
            "Set combine_loads = true in dax.toml."
        )
    elif settings.max_stops > 1:
        _review(connection, valid)
        findings.warnings += _longer_than_by_the_plant(connection)
    return changed


def _review(connection: DuckDBPyConnection, valid: Valid) -> None:
    """`placed_legs` counts a customer's stated legs to others that have coordinates too."""
    customers = connection.execute(
        f"""WITH pairs AS {_PAIRS},
        ends AS (SELECT one AS customer_id, other FROM pairs UNION ALL SELECT other, one FROM pairs)
        SELECT c.customer_id, c.latitude IS NOT NULL, count(other), count(o.latitude) AS placed_legs
        FROM customers c LEFT JOIN ends USING (customer_id) LEFT JOIN customers o ON o.customer_id = other
        GROUP BY c.customer_id, c.latitude ORDER BY ALL"""
    ).fetchall()
    placed = {name: placed_legs for name, is_placed, _, placed_legs in customers if is_placed}
    estimated = {name: len(placed) - 1 - legs for name, legs in placed.items() if legs < len(placed) - 1}
    apart = [name for name, _, legs, _ in customers if not legs and name not in estimated]
    valid.findings.notes += _note_on_estimates(estimated, valid.config.settings)
    remedy = "Give the customers a latitude and a longitude, or list the drives in legs.csv."
    if len(apart) == len(customers) > 1:
        valid.findings.warnings.append(
            f"max_stops is above 1, but no drive between two customers is known, "
            f"so each trip has one stop. {remedy}"
        )
    elif 0 < len(apart) < len(customers):
        valid.findings.notes.append(
            f"No drive to another customer is known for {counted(len(apart), 'customer')}, "
            f"whose trips have one stop: {listed(apart, 3)}. {remedy}"
        )


def _note_on_estimates(drives: dict[str, int], settings: Settings) -> Iterator[str]:
    if drives:
        yield (
            f"The time of {counted(sum(drives.values()) // 2, 'drive')} between customers is an estimate, "
            f"from the straight line times {settings.road_factor:g}, at {settings.speed_kmh:g} km/h: "
            f"those of {listed(drives, 3)}. A row of legs takes its place."
        )


def _longer_than_by_the_plant(connection: DuckDBPyConnection) -> Iterator[str]:
    """Few drives can take more than twice as long as the way round by the plant."""
    [(share,)] = connection.execute(
        """SELECT avg(CAST(l.drive_min > 2 * (a.drive_min + b.drive_min) + 30 AS INTEGER))
        FROM legs l JOIN customers a ON a.customer_id = from_id JOIN customers b ON b.customer_id = to_id"""
    ).fetchall()
    if (share or 0) > 0.5:
        yield (
            "Most legs take more than twice as long as the way round by the plant. If they are seconds or "
            "metres, give drive_min in minutes."
        )
