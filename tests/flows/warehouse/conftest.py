import pytest

from tests.flows.warehouse.format_1 import build_format_1


@pytest.fixture
def db(tmp_path):
    return build_format_1(tmp_path / "plant's.duckdb")
