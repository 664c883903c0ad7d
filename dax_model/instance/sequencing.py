"""Which type of load may follow which (rule 5)."""

from dataclasses import dataclass
from typing import Self

from dax_model.problem.clock import Minute
from dax_model.problem.plant import Line, LoadType
from dax_model.problem.settings import Settings


@dataclass(frozen=True)
class Sequencing:
    """A natural load may not follow the `unclean` types. Any other load may follow anything.

    With `adjacent_only`, a load matters only to the very next slot.
    """

    unclean: frozenset[LoadType]
    adjacent_only: bool
    slot_min: int

    @classmethod
    def of(cls, settings: Settings) -> Self:
        strict = settings.natural_rule == "after_regular"
        unclean = {LoadType.MEDICAL, LoadType.NATURAL} if strict else {LoadType.MEDICAL}
        return cls(frozenset(unclean), settings.natural_rule == "adjacent", settings.slot_min)

    @property
    def naturals_need_a_regular_each(self) -> bool:
        return LoadType.NATURAL in self.unclean

    def is_clean_after(self, load_type: LoadType | None) -> bool:
        """An unknown type is never taken for clean."""
        return load_type is not None and load_type not in self.unclean

    def starts_clean(self, line: Line, start: Minute) -> bool:
        """Whether a natural load that starts then may be the line's first."""
        if self.adjacent_only:
            return line.last_load_type not in self.unclean or line.last_start != start - self.slot_min
        return self.is_clean_after(line.last_load_type)
