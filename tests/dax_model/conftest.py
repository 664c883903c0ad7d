import pytest

from dax_model.mip.solvers import sharing_a_solver_process


@pytest.fixture(scope="module")
def one_solver_process():
    """As in a run of several horizons. It saves starting one for each test."""
    with sharing_a_solver_process():
        yield
