import gc
import signal
from collections import defaultdict

import pytest

from dax_model.mip.solvers.process import sharing_a_solver_process

# A shell starts a background job with SIGINT ignored, and children would inherit that. They do not inherit
# a handler, so with one the commands under test react to Ctrl-C as they do in a terminal.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def one_solver_process():
    """As in a run of several horizons. It saves starting one for each solve."""
    with sharing_a_solver_process():
        yield


def pytest_collection_finish():
    """Spare the collector from walking through the libraries again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_addoption(parser):
    parser.addoption("--all-cases", action="store_true", help="run every case of the tests marked `sample`")


def pytest_collection_modifyitems(config, items):
    """Of a test marked `sample(n)`, keep n evenly spaced cases, the last among them."""
    if config.getoption("--all-cases"):
        return
    cases = defaultdict(list)
    for item in items:
        if mark := item.get_closest_marker("sample"):
            cases[item.path, item.originalname, *mark.args].append(item)
    left_out = set()
    for (*_, n), own in cases.items():
        left_out |= set(own) - {own[-1 - step * len(own) // n] for step in range(n)}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [item for item in items if item not in left_out]
