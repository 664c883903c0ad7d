"""Tags: the skills that drivers and trucks have, and that loads need."""

import re
from collections.abc import Iterable


def as_list(values: str | Iterable[str]) -> tuple[str, ...]:
    """The distinct values in order. One string is a list that is separated by commas or semicolons."""
    parts = re.split("[,;]", values) if isinstance(values, str) else values
    return tuple(sorted({part.strip() for part in parts} - {""}))


def as_tags(values: str | Iterable[str]) -> tuple[str, ...]:
    """The same in lower case, so that tags match in any case."""
    return as_list(value.casefold() for value in as_list(values)) if values else ()
