import pytest


@pytest.fixture(scope="module", autouse=True)
def _share_the_solver(one_solver_process):
    """These tests make hundreds of tiny runs."""
