import threading
import time

import pytest

from dax_model import Settings
from flows.scenarios.local import interruptible, passing_on_interrupts, scenarios_at_once


@pytest.mark.parametrize(
    ("settings", "cores", "at_once"),
    [
        ([{}], 1, 1),
        ([{}], 3, 1),
        ([{}], 8, 4),
        ([{"cores": 1}], 8, 4),
        ([{"cores": 4}, {}], 8, 2),
        ([{"iteration_limit": 9}, {"model": "reference"}], 8, 8),
        ([{"iteration_limit": 9}, {}], 8, 4),
    ],
)
def test_scenarios_that_run_together_fit_the_cores(settings, cores, at_once):
    assert scenarios_at_once([Settings(**each) for each in settings], cores) == at_once


def test_ctrl_c_reaches_a_thread_that_is_solving():
    begun, stopped = threading.Event(), threading.Event()

    def solve_for_ever():
        try:
            with interruptible():
                begun.set()
                while True:
                    time.sleep(0.01)
        except SystemExit:
            stopped.set()

    threading.Thread(target=solve_for_ever, daemon=True).start()
    begun.wait()
    with pytest.raises(KeyboardInterrupt), passing_on_interrupts():
        raise KeyboardInterrupt
    assert stopped.wait(30)
