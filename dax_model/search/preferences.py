"""What decides between plans of the same rank, value and loads."""

from dax_model.compiling import compiled, inlined
from dax_model.search.arrays import NONE, Data, Plan
from dax_model.search.fitting import types_before


@compiled
def preferences(data: Data, plan: Plan) -> tuple[int, int, float]:
    """The busy minutes that will be committed, the lines left clean, and how well the work is shared.

    More is better, and each counts only when those before it are equal. Even shares have the least sum of
    busy minutes times busy share. With few drivers preferred, each driver at work costs 1, and uneven work
    earns less than 1, which leads the search toward freeing a driver.
    """
    committed_min, total_min, at_work, driver_min = 0, 0, 0, 0
    uneven_shifts, uneven_drivers = 0.0, 0.0
    for shift in range(len(data.shifts)):
        busy_min, load = 0, plan.first_in_shift[shift]
        while load != NONE:
            busy_min += data.loads[load].trip_min
            if plan.trips[load].slot < data.rules[0].commit_slot:
                committed_min += data.loads[load].trip_min
            load = plan.trips[load].next_in_shift
        uneven_shifts += busy_min * busy_min / data.shifts[shift].paid_min
        total_min, driver_min = total_min + busy_min, driver_min + busy_min
        if shift + 1 == len(data.shifts) or data.shifts[shift + 1].driver != data.shifts[shift].driver:
            at_work += driver_min > 0
            uneven_drivers += driver_min * driver_min
            driver_min = 0
    sharing = -uneven_shifts / (total_min + 1)
    if data.rules[0].prefers_few_drivers:
        sharing = uneven_drivers / (total_min * total_min + 1) - at_work
    return committed_min, clean_lines(data, plan), round(sharing * 1e12) / 1e12


@inlined
def clean_lines(data: Data, plan: Plan) -> int:
    """How many lines could begin the next horizon with a natural load."""
    rules, clean = data.rules[0], 0
    if rules.prefers_clean_lines:
        for line in range(len(data.lines)):
            clean += types_before(data, plan, line, rules.commit_slot) & rules.unclean == 0
    return clean
