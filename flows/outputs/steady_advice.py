"""When to say that a plan would gain from `--steady`."""

from collections.abc import Sequence

from dax_model.problem.settings import Settings
from flows.outputs.extras import Extras

ADVICE = "A steady plan would lose less to delays: add --steady, or set steady = true in dax.toml."

_TOLERATED_LOSS = 0.1


def steady_advice(
    extras: Sequence[Extras],
    busy_min: float,
    expected_on_time: float,
    expected_overtime_min: float,
    settings: Settings,
) -> str | None:
    """The advice, if delays cost the plan more than a tenth of its busy time. `extras` has each load's."""
    if settings.steady or not extras:
        return None
    late_share = (sum(not each.planned_late_min for each in extras) - expected_on_time) / len(extras)
    overtime_min = expected_overtime_min - sum(each.planned_overtime_min for each in extras)
    loss = (1 + settings.late_cost) * late_share * busy_min + settings.overtime_cost * overtime_min
    return ADVICE if loss > _TOLERATED_LOSS * busy_min else None
