"""The order in which people expect ids."""

import re


def natural_order(name: str) -> list[tuple[str, int, str]]:
    """A sort key that puts D2 before D10."""
    pieces = re.findall(r"(\D*)0*(\d*)", name.casefold())
    return [(text, len(digits), digits) for text, digits in pieces]
