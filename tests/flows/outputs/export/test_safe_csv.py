import csv
import io
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from flows.outputs.export import write_csv
from flows.outputs.export.safe_csv import write_csv_file
from tests.flows.inputs.ingest.readers.workbooks import read


def written(*values, header="column"):
    stream = io.StringIO(newline="")
    write_csv(stream, [header] * len(values), [values])
    return list(csv.reader(io.StringIO(stream.getvalue(), newline="")))


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "'=1"])
def test_text_that_a_spreadsheet_would_calculate_is_guarded(text):
    assert written(text, header=text) == [[f"'{text}"], [f"'{text}"]]


@pytest.mark.parametrize(
    "text", ["00042", "O'Hare", "'s-Hertogenbosch", "a=b", 'say "so", twice', "a\r=1", "a\n=1"]
)
def test_other_text_comes_back_as_it_was(text):
    assert written(text)[1:] == [[text]]


def test_other_values_keep_their_kind():
    moment = datetime(2027, 3, 1, 6, tzinfo=ZoneInfo("America/Chicago"))
    assert written(-5, -0.5, Decimal("-1.25"), None, True, moment)[1] == [
        "-5", "-0.5", "-1.25", "", "true", "2027-03-01T06:00:00-06:00"
    ]  # fmt: skip


@pytest.mark.parametrize(("name", "mark"), [("Miller", b""), ("Müller", b"\xef\xbb\xbf")])
def test_a_file_has_a_byte_order_mark_only_if_excel_needs_it(tmp_path, name, mark):
    write_csv_file(path := tmp_path / "plan.csv", ["id", "name"], [[1, name]])
    assert path.read_bytes() == mark + f"id,name\n1,{name}\n".encode()
    assert read(path.read_bytes()).head == [["id", "name"], ["1", name]]
