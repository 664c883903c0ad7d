import os
import subprocess
import sys

import pytest

CHECKS = """
import os, sys
if sys.argv[1] == "without narwhals":
    sys.modules["narwhals"] = None
before = dict(os.environ)
from dax_model.problem.errors import DaxError
from flows.warehouse.frames import checked_frame
from schemas.tables import TABLES
from schemas.tables.models import column_types, row_faults
from schemas.validation import Series, pa
import pandas as pd
from pandera.config import get_config_context

class Result(pa.DataFrameModel):
    trips: Series[int] = pa.Field(ge=0)

orders, types = TABLES["orders"], column_types(TABLES["orders"])
row = {"customer_id": "X", "loads": -3, "gate_open": "2027-03-02T00:00Z", "gate_close": "2027-03-01T00:00Z"}
rows = pd.DataFrame([dict.fromkeys(types) | row]).astype(types)
blamed = {fault.column for fault in row_faults(orders, rows, {"customer_id": ["C1"]})}
assert blamed >= {"order_id", "customer_id", "loads", "gate_close"}, blamed
assert type(checked_frame(Result, [{"trips": 1}])) is pd.DataFrame
try:
    checked_frame(Result, [{"trips": -1}])
except DaxError:
    print("refused", get_config_context().validation_enabled, before.items() <= os.environ.items())
"""


@pytest.mark.parametrize(
    ("installed", "depth"), [("as it is", "SCHEMA_ONLY"), ("without narwhals", "no such depth")]
)
def test_inputs_and_results_are_checked_whatever_the_host_has_set(installed, depth):
    settings = {
        "PANDERA_VALIDATION_ENABLED": "False",
        "PANDERA_VALIDATION_DEPTH": depth,
        "PANDERA_USE_NARWHALS_BACKEND": "True",
        "PANDERA_CACHE_DATAFRAME": "True",
    }
    command = [sys.executable, "-c", CHECKS, installed]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.stdout == "refused False True\n", done.stderr
