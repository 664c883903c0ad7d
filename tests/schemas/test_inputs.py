import subprocess
import sys

import pandas as pd
import pytest
from pandera.errors import SchemaError

from schemas.inputs import Pins, column_types, row_faults


def pins(*keys):
    frame = pd.DataFrame(keys, columns=["order_id", "load_no"]).reindex(columns=list(column_types(Pins)))
    return frame.astype(column_types(Pins))


def test_row_faults_finds_empty_cells_ranges_and_references_together():
    faults = row_faults(Pins, pins(("A", 1), (None, 1), ("A", 0), ("Z", 1), ("A", 1)), {"order_id": ["A"]})
    assert [(list(rows), column, problem) for rows, column, problem in faults] == [
        ([1], "order_id", "This is empty. Fill it in."),
        ([3], "order_id", None),
        ([2], "load_no", "This is out of range. Give 1 to 1,000."),
    ]


def test_a_finished_table_has_unique_keys_and_exact_types():
    assert len(Pins.validate(pins(("A", 1), ("A", 2)))) == 2
    with pytest.raises(SchemaError, match="not unique"):
        Pins.validate(pins(("A", 1), ("A", 1)))
    with pytest.raises(SchemaError, match="load_no"):
        Pins.validate(pins(("A", 1)).assign(load_no=1.7))


def test_validating_imports_nothing_heavy_that_it_does_not_need():
    code = "import sys, flows.intake; flows.intake.PlantTables.empty(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "pandera" in modules.split()
    assert not {"dask", "dask.dataframe", "duckdb", "prefect", "python_calamine", "xlrd"} & set(
        modules.split()
    )
