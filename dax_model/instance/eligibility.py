"""Which shifts and which lines a load may use, at any time."""

from collections.abc import Sequence
from typing import NamedTuple

from dax_model.problem.plant import Line, Load, Pin, Problem, Shift


class ShiftNeeds(NamedTuple):
    """All that decides which shifts may take a load."""

    driver_id: str | None

    def met_by(self, shift: Shift) -> bool:
        return self.driver_id in (None, shift.driver_id)


class LineNeeds(NamedTuple):
    """All that decides which lines may take a load."""

    line_id: str | None

    def met_by(self, line: Line) -> bool:
        return self.line_id in (None, line.line_id)


class Eligibility:
    """Gives positions in `shifts` and in the problem's lines. Loads with equal needs share one answer."""

    def __init__(self, problem: Problem, shifts: Sequence[Shift]) -> None:
        self._problem, self._shifts = problem, shifts
        self._shifts_by_needs: dict[ShiftNeeds, frozenset[int]] = {}
        self._lines_by_needs: dict[LineNeeds, frozenset[int]] = {}

    def shifts(self, load: Load, pin: Pin | None) -> frozenset[int]:
        needs = ShiftNeeds(pin.driver_id if pin else None)
        if needs not in self._shifts_by_needs:
            allowed = (index for index, shift in enumerate(self._shifts) if needs.met_by(shift))
            self._shifts_by_needs[needs] = frozenset(allowed)
        return self._shifts_by_needs[needs]

    def lines(self, load: Load, pin: Pin | None) -> frozenset[int]:
        needs = LineNeeds(pin.line_id if pin else None)
        if needs not in self._lines_by_needs:
            allowed = (index for index, line in enumerate(self._problem.lines) if needs.met_by(line))
            self._lines_by_needs[needs] = frozenset(allowed)
        return self._lines_by_needs[needs]
