"""Which type of load may follow which (rule 5, and rule 9 for trucks)."""

from dataclasses import dataclass
from typing import Self

from dax_model.problem.clock import Minute
from dax_model.problem.plant import LoadType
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

    def soils(self, last_type: LoadType | None, last_start: Minute | None, start: Minute) -> bool:
        """Whether a natural load that starts then needs a flush or a cleanout after this last load."""
        if self.adjacent_only:
            return last_type in self.unclean and last_start == start - self.slot_min
        return not self.is_clean_after(last_type)
