"""Notes on inputs that the plant's goal does not use, or uses in a way that may surprise."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from dax_model.problem.settings import Settings
from flows.inputs.validate.findings import listed
from flows.inputs.validate.valid import Valid


def notes_on_goal(connection: DuckDBPyConnection, valid: Valid) -> Iterator[str]:
    """Only the rows of the present files are looked at, and the customers."""
    settings, shifts, orders = valid.config.settings, valid.tables["shifts"].good, valid.tables["orders"].good
    if settings.goal == "cost":
        stated = {"priority": (orders["priority"] != 1).any(), "weight": (shifts["weight"] != 1).any()}
        if names := [name for name, is_stated in stated.items() if is_stated]:
            yield (
                f'Under goal = "cost", {" and ".join(names)} {"do" if names[1:] else "does"} not count. '
                "Give an order that must go an urgency, and a dearer shift a cost_per_hour."
            )
    else:
        has_grace = connection.execute("FROM customers WHERE grace_min > 0 LIMIT 1").fetchall()
        if has_grace or (orders["grace_min"] > 0).any() or (shifts["overtime_min"] > 0).any():
            yield (
                f'Overtime and grace are not used under goal = "{settings.goal}". '
                'To use them, set goal = "cost" in dax.toml.'
            )
    by_trip = (shifts["hired"] == "yes") & shifts["cost_per_hour"].isna() & shifts["cost_per_trip"].notna()
    yield from _hours_of_hauliers(sorted(set(shifts["driver_id"][by_trip])), settings)


def _hours_of_hauliers(drivers: list[str], settings: Settings) -> Iterator[str]:
    if drivers and settings.cost_per_hour:
        yield (
            f"The hired shifts of {listed(drivers)} have no cost_per_hour, so their trips also cost the "
            f"setting's {settings.cost_per_hour:g} an hour. If cost_per_trip is the whole price, write 0."
        )
