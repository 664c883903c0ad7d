"""The paper's model with no search: windows plan, while the prices and then the whole model prove."""

from contextlib import closing
from itertools import chain

from dax_model.solving.method import Stage, after_share
from dax_model.solving.methods.prices import price_steps
from dax_model.solving.methods.whole_model import WholeModel
from dax_model.solving.methods.windows import Windows
from dax_model.solving.side_by_side import side_by_side

SETTLING_SHARE = 0.05  # of the time limit, kept for the end
STEADY_PROVING_SHARE = 0.2
"""The whole model knows only the trips' own values, so it seldom closes a steady plan's gap."""


def run_reference_alone(stage: Stage, is_last: bool) -> None:
    end = stage.end_of_work
    until = end - is_last * SETTLING_SHARE * stage.settings.time_limit_s
    proving_until = after_share(STEADY_PROVING_SHARE, until) if stage.settings.steady else until
    windows, whole = Windows(stage), WholeModel(stage)
    if is_last:
        windows.first_plan_by = stage.instance.alarm.late_at
    with closing(windows.improve(until)) as planning, closing(whole.improve(proving_until)) as solving:
        proofs = chain(price_steps(stage, until), solving if stage.uses(WholeModel) else ())
        side_by_side(proofs, [] if stage.is_repeatable else [planning], stage.is_over)
        if not whole.is_solved and not stage.is_over():
            side_by_side(planning, [], stage.is_over)
    if is_last:
        with closing(windows.settle(end)) as settling:
            side_by_side(settling, [], lambda: stage.instance.alarm.is_late)
