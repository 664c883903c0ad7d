"""The paper's model with no search: windows plan, while the prices and then the whole model prove."""

from contextlib import closing
from itertools import chain

from dax_model.solving.method import Stage
from dax_model.solving.methods.prices import price_steps
from dax_model.solving.methods.whole_model import WholeModel
from dax_model.solving.methods.windows import Windows
from dax_model.solving.side_by_side import side_by_side

SETTLING_SHARE = 0.05  # of the time limit, kept for the end


def run_reference_alone(stage: Stage, is_last: bool) -> None:
    end = stage.end_of_work
    until = end - is_last * SETTLING_SHARE * stage.settings.time_limit_s
    windows, whole = Windows(stage), WholeModel(stage)
    if is_last:
        windows.first_plan_by = stage.instance.alarm.late_at
    with closing(windows.improve(until)) as planning, closing(whole.improve(until)) as solving:
        proofs = chain(price_steps(stage, until), solving if stage.uses(WholeModel) else ())
        if stage.is_repeatable:
            side_by_side(proofs, [], stage.is_over)
        elif stage.settings.steady:  # No proof can close its gap, so none is waited for.
            side_by_side(planning, [proofs], stage.is_over)
        else:
            side_by_side(proofs, [planning], stage.is_over)
        if not whole.is_solved and not stage.is_over():
            side_by_side(planning, [], stage.is_over)
    if is_last:
        with closing(windows.settle(end)) as settling:
            side_by_side(settling, [], lambda: stage.instance.alarm.is_late)
