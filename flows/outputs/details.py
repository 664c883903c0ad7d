"""The columns that `keep` names in dax.toml, such as product and bin. `details` has them as JSON."""

import json
from collections.abc import Collection, Iterable

from schemas.tables import SCHEDULE, squeeze

_READ_BY_CHECK = {
    word
    for column in SCHEDULE.columns
    for word in f"{column.name} {column.synonyms} {column.loosely}".split()
}


def details_of(stored: str | None) -> dict[str, str]:
    return json.loads(stored) if stored else {}


def kept_groups(stored: str | None, order_loads: int | None) -> list[tuple[str | None, dict[str, str]]]:
    """The cells under their heading. In an order of several loads, they are not about one truck."""
    heading = f"Whole order of {order_loads:,} loads" if (order_loads or 1) > 1 else None
    return [(heading, cells)] if (cells := details_of(stored)) else []


def detail_columns(
    stored: Iterable[str | None], beside: Collection[str]
) -> tuple[list[str], list[dict[str, str | None]]]:
    """The headers, and each row's cells by header.

    A header that could be taken for one of `beside`, or for a column of a schedule, is `details.NAME`.
    """
    rows, taken = list(map(details_of, stored)), {squeeze(name) for name in (*beside, *_READ_BY_CHECK)}
    names = dict.fromkeys(name for row in rows for name in row)
    headers = {name: f"details.{name}" if squeeze(name) in taken else name for name in names}
    return list(headers.values()), [
        {header: row.get(name) for name, header in headers.items()} for row in rows
    ]
