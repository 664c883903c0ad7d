import io
import subprocess
import sys
from datetime import UTC, datetime

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.flows.inputs.ingest.readers.workbooks import read
from tests.flows.plant_files import rows_of, take


def int96(columns, notes=None, **options):
    table = pa.table(columns)
    with pq.ParquetWriter(file := io.BytesIO(), table.schema, flavor="spark", **options) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata(notes or {})
    return file.getvalue()


def by_writer(name, notes=None):
    content = int96({"at": [datetime(2027, 3, 1, 11), datetime(9999, 12, 31)]}, notes, store_schema=False)
    own = pq.read_metadata(io.BytesIO(content)).created_by
    return read(content.replace(own.encode(), name.ljust(len(own)).encode()))


@pytest.mark.parametrize(
    ("writer", "notes", "offset", "warnings"),
    [
        ("parquet-mr version 1.13.1", {"org.apache.spark.version": "3.5.1"}, "+00:00", 0),
        ("parquet-mr version 1.10.0", {"writer.time.zone": "America/Chicago"}, "+00:00", 0),
        ("impala version 4.1.0", None, "", 0),
        ("parquet-mr version 1.13.1", None, "", 1),
    ],
)
def test_the_zone_of_int96_times_goes_by_their_writer(writer, notes, offset, warnings):
    sheet = by_writer(writer, notes)
    assert sheet.head[1:] == [[f"2027-03-01 11:00:00{offset}"], [f"9999-12-31 00:00:00{offset}"]]
    assert [warning[:10] for warning in sheet.warnings] == ["column at:"] * warnings


def test_a_shift_written_for_spark_keeps_its_hours(tmp_path):
    start, end = (datetime(2027, 3, 1, hour, tzinfo=UTC) for hour in (11, 19))
    outcome = take(tmp_path, shifts=int96({"driver_id": ["D1"], "shift_start": [start], "shift_end": [end]}))
    assert rows_of(outcome.tables.shifts, "shift_start", "shift_end") == [("01 05:00", "01 13:00")]
    assert outcome.warnings == []


def test_each_type_of_duckdb_is_read(tmp_path):
    uuid = "89226abf-b5b3-4d7b-9740-db91d22b62cf"
    cells = {
        f"UUID '{uuid}'": uuid,
        "'[1]'::JSON": "[1]",
        "INTERVAL 90 MINUTE": "01:30:00",
        "INTERVAL 1 MONTH": "1 months 00:00:00",
        "TIME '24:00:00'": "24:00:00",
        "DATE 'infinity'": "(date32[day] out of range)",
        "TIMESTAMPTZ '-infinity'": "(timestamp[us, tz=UTC] out of range)",
    }
    unused = "[DATE 'infinity'], {'a': uuid()}, MAP {1: 2}, 'POINT(1 2)'::GEOMETRY, 1::VARIANT, 1::HUGEINT"
    nothing = ", ".join(["NULL"] * (len(cells) + 6))
    rows = f"VALUES ({', '.join(cells)}, {unused}, 1), ({nothing}, 2)"
    duckdb.connect().sql(rows).write_parquet(str(path := tmp_path / "a.parquet"))
    _, first, second = read(path.read_bytes()).head
    assert (first[: len(cells)], "".join(second)) == (list(cells.values()), "2")


def test_one_odd_value_spoils_no_other():
    columns = {
        "day": pa.array([20_878, 2**31 - 1, 20_879], pa.int32()).cast(pa.date32()),
        "name": pa.array([b"a", b"M\xfcller", b"b"]).view(pa.string()),
        "half": pa.array([1.5, None, 2], pa.float32()).cast(pa.float16()),
    }
    pq.write_table(pa.table(columns), file := io.BytesIO())
    assert read(file.getvalue()).head[1:] == [
        ["2027-03-01", "a", "1.5"],
        ["(date32[day] out of range)", "M\ufffdller", ""],
        ["2027-03-02", "b", "2"],
    ]


def test_periods_are_dates_whether_or_not_pandas_has_registered_them():
    content = pd.DataFrame({"day": pd.PeriodIndex(["2027-03-01", None], freq="D"), "n": [1, 2]}).to_parquet()
    rows = [["day", "n"], ["2027-03-01", "1"], ["", "2"]]
    assert read(content).head == rows
    code = "import sys, flows.inputs.ingest.readers.parquet as p; "
    code += "print(p.read_parquet(sys.stdin.buffer.read()).head)"
    fresh = subprocess.run([sys.executable, "-c", code], input=content, capture_output=True, check=True)
    assert fresh.stdout.decode().strip() == str(rows)
