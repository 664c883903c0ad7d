"""The ids of a table, for the tables that point to it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from flows.intake.cells.words import likeness


@dataclass(frozen=True)
class Known:
    """The ids that stand, and the place of each that is `rejected`.

    `is_whole` is false when a file of the table is unusable: the run stops, and references prove nothing.
    """

    noun: str
    table: str
    ids: pd.Series
    rejected: dict[str, str]
    is_whole: bool

    def with_rejected(self) -> "Known":
        """For a table whose own row is not at fault when the row that it points to is."""
        if not self.rejected:
            return self
        return replace(self, ids=pd.concat([self.ids, pd.Series(list(self.rejected), dtype="str")]))

    def among(self, used: pd.Series) -> list[str]:
        """The ids that a column uses. A few pins need not be held against a year of orders."""
        return self.ids[self.ids.isin(used.unique())].tolist()

    def lookalike(self, identifier: str) -> str | None:
        return self._by_likeness.get(likeness(identifier))

    def explain(self, identifier: str) -> str:
        if identifier in self.rejected:
            return (
                f"The {self.noun} {identifier} is rejected ({self.rejected[identifier]}). Correct that row."
            )
        unknown = f"{identifier} matches no {self.noun}"
        if (twin := self.lookalike(identifier)) is None:
            return f"{unknown}. Add the {self.noun} to {self.table}, or correct the id."
        if twin.lstrip("0") == identifier.lstrip("0"):
            return (
                f"{unknown}, but {twin} exists. Spreadsheets drop leading zeros: format both columns as text."
            )
        return f"{unknown}, but {twin} exists. Ids must match exactly."

    @cached_property
    def _by_likeness(self) -> dict[str, str]:
        return {likeness(identifier): identifier for identifier in self.ids}


def lookalikes(ids: Iterable[str]) -> list[list[str]]:
    """The groups of ids that differ only in case, spacing or leading zeros."""
    groups: dict[str, list[str]] = {}
    for identifier in sorted(set(ids)):
        groups.setdefault(likeness(identifier), []).append(identifier)
    return [group for group in groups.values() if len(group) > 1]
