import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pandera.errors import SchemaError

from schemas.tables import TABLES
from schemas.tables.markdown import column_table, merging_table
from schemas.tables.models import column_types, model_of, row_faults
from tests.flows.plant_files import database

PINS, LINES = TABLES["pins"], TABLES["lines"]


def pins(*keys):
    frame = pd.DataFrame(keys, columns=["order_id", "load_no"]).reindex(columns=list(column_types(PINS)))
    return frame.astype(column_types(PINS))


def test_row_faults_finds_empty_cells_ranges_and_references_together():
    faults = row_faults(PINS, pins(("A", 1), (None, 1), ("A", 0), ("Z", 1), ("A", 1)), {"order_id": ["A"]})
    assert [(list(rows), column, problem) for rows, column, problem in faults] == [
        ([1], "order_id", "This is empty. Fill it in."),
        ([3], "order_id", None),
        ([2], "load_no", "This is out of range. Give 1 to 1,000."),
    ]


def test_an_unknown_word_is_not_taken_for_a_number_out_of_range():
    lines = pd.DataFrame({"line_id": ["L1"], "capacity": [1], "last_load_type": ["pellets"]})
    [fault] = row_faults(LINES, lines.reindex(columns=LINES.stored_names).astype(column_types(LINES)), {})
    assert fault[1:] == ("last_load_type", "This is not one of regular, medical, natural.")


@pytest.mark.parametrize("table", TABLES.values(), ids=list(TABLES))
def test_the_migrations_have_the_described_columns(table):
    types = {
        "count": "INTEGER",
        "duration": "INTEGER",
        "number": "DOUBLE",
        "json": "JSON",
        "time": "TIMESTAMP WITH TIME ZONE",
    }
    with database() as connection:
        columns = connection.execute(f"DESCRIBE {table.name}").fetchall()
    assert {name: kind for name, kind, *_ in columns if name != "run_id"} == {
        column.name: types.get(column.kind, "VARCHAR") for column in table.stored
    }


def test_the_docs_have_the_described_tables():
    """`python -m schemas.tables.markdown` prints them."""
    docs = "".join(path.read_text("utf-8") for path in Path(__file__).parents[2].glob("docs/*.md"))
    assert [name for name, table in TABLES.items() if f"\n{column_table(table)}\n\n" not in docs] == []
    assert merging_table() in docs


def test_a_finished_table_has_unique_keys_and_exact_types():
    assert len(model_of(PINS).validate(pins(("A", 1), ("A", 2)))) == 2
    with pytest.raises(SchemaError, match="not unique"):
        model_of(PINS).validate(pins(("A", 1), ("A", 1)))
    with pytest.raises(SchemaError, match="load_no"):
        model_of(PINS).validate(pins(("A", 1)).assign(load_no=1.7))


def test_validating_imports_nothing_heavy_that_it_does_not_need():
    code = "import sys, flows.inputs.plant; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "pandera" in modules.split()
    assert not {"dask", "dask.dataframe", "prefect", "python_calamine", "xlrd"} & set(modules.split())
