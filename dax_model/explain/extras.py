"""A trip's haulier, overtime and grace, and their price, in words."""

from dax_model.problem.costs import TripCost
from dax_model.problem.plant import Shift
from dax_model.problem.settings import Settings
from dax_model.problem.wording import counted, money


def extras_in_words(shift: Shift, cost: TripCost, settings: Settings) -> str:
    """`with haulier H1 and 20 minutes of grace, for 260`. Nothing for a trip with no extra."""
    used = {
        f"haulier {shift.driver_id}": shift.hired,
        f"{counted(int(cost.overtime_min), 'minute')} of overtime": cost.overtime_min,
        f"{counted(int(cost.late_min), 'minute')} of grace": cost.late_min,
    }
    if not (extras := " and ".join(words for words, is_used in used.items() if is_used)):
        return ""
    price = money(cost.hired + cost.overtime + cost.late, settings.currency, digits=None)
    return f"with {extras}, for {price}"
