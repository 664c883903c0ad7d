"""The ids of a table, for the tables that point to it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from flows.inputs.cells.words import likeness
from flows.inputs.validate.findings import listed


@dataclass(frozen=True)
class Known:
    """`ids` has at least the valid ids that are referred to, and `rejected` the place of each rejected one.

    `all_ids` is called only to explain an unknown id. `is_whole` is false when a file of the table is
    unusable: then the run stops, and references are not checked.
    """

    noun: str
    table: str
    ids: Iterable[str]
    all_ids: Callable[[], Iterable[str]]
    rejected: dict[str, str]
    is_whole: bool = True

    def among(self, used: pd.Series) -> list[str]:
        return list(set(used.dropna().unique().tolist()).intersection(self.ids))

    def lookalike(self, identifier: str) -> str | None:
        return self._by_likeness.get(likeness(identifier))

    def explain(self, identifier: str) -> str:
        if identifier in self.rejected:
            return (
                f"The {self.noun} {identifier} is rejected ({self.rejected[identifier]}). Correct that row."
            )
        unknown = f"{identifier} matches no {self.noun}"
        if items := self._items.get(identifier):
            return f"{unknown}, but it has the items {listed(sorted(set(items)))}. Name one of them."
        if (twin := self.lookalike(identifier)) is None:
            return f"{unknown}. Add the {self.noun} to {self.table}, or correct the id."
        if twin.lstrip("0") == identifier.lstrip("0"):
            return (
                f"{unknown}, but {twin} exists. Spreadsheets drop leading zeros: format both columns as text."
            )
        return f"{unknown}, but {twin} exists. Ids must match exactly."

    @cached_property
    def _items(self) -> dict[str, list[str]]:
        items: dict[str, list[str]] = {}
        for identifier in self.all_ids() if self.table == "orders" else ():
            if "/" in identifier:
                items.setdefault(identifier.rpartition("/")[0], []).append(identifier)
        return items

    @cached_property
    def _by_likeness(self) -> dict[str, str]:
        return {likeness(identifier): identifier for identifier in self.all_ids()}


def lookalikes(ids: Iterable[str]) -> list[list[str]]:
    """The groups of ids that differ only in case, spacing or leading zeros."""
    groups: dict[str, list[str]] = {}
    for identifier in sorted(set(ids)):
        groups.setdefault(likeness(identifier), []).append(identifier)
    return [group for group in groups.values() if len(group) > 1]
