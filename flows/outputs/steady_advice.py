"""When to say that a plan would gain from `--steady`."""

from dax_model.problem.settings import Settings

ADVICE = "A steady plan would lose less to delays: add --steady, or set steady = true in dax.toml."

_TOLERATED_LOSS = 0.1


def steady_advice(
    loads: int, busy_min: float, expected_on_time: float, expected_overtime_min: float, settings: Settings
) -> str | None:
    """The advice, if late loads and overtime cost the plan more than a tenth of its busy time."""
    if settings.steady or not loads:
        return None
    late_share = 1 - expected_on_time / loads
    loss = (1 + settings.late_cost) * late_share * busy_min + settings.overtime_cost * expected_overtime_min
    return ADVICE if loss > _TOLERATED_LOSS * busy_min else None
