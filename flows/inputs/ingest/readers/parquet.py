"""Parquet files. The column names count as row 1, as they would in a spreadsheet."""

import base64
import json
import struct
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from flows.inputs.ingest.readers.sheet import (
    Dialect,
    Sheet,
    cell_text,
    make_sheet,
    require_size,
    require_unpacked_size,
)

_MARKS_OF_UTC_WRITERS = (b"org.apache.spark.", b"writer.time.zone", b"writer.model.name")


def read_parquet(content: bytes) -> Sheet:
    # In nanoseconds, a time after 2262 would wrap around to some other year.
    file = pq.ParquetFile(pa.BufferReader(content), coerce_int96_timestamp_unit="us")
    facts = file.metadata
    require_size(facts.num_rows, facts.num_columns)
    require_unpacked_size(
        sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
    )
    table = file.read()
    stored = {column.path: column for column in file.schema}
    columns, unclear = [], []
    for place, field in enumerate(table.schema):
        column, form = table.column(place).combine_chunks(), stored.get(field.name)
        if form and form.physical_type == "INT96":
            if zone := _zone_of_int96(file, place):
                column = column.cast(pa.timestamp("us", zone))
            elif not (facts.created_by or "").startswith("impala") and column.null_count < len(column):
                unclear.append(field.name)
        elif form and form.converted_type == "INTERVAL":
            column = pa.array([value and _interval_text(value) for value in column.to_pylist()], pa.string())
        elif frequency := _frequency_of_periods(field):
            column = _periods(column, frequency)
        columns.append(_texts(column))
    rows = map(list, zip(*columns, strict=True))
    sheet = make_sheet("", chain([table.column_names], rows), Dialect(typed=True))
    warning = (
        f"column {', '.join(unclear)}: the file does not say whether these times (INT96) are in UTC, and "
        "they are read on the plant's clock. Export them as INT64 timestamps, or as text with an offset."
    )
    return replace(sheet, warnings=(warning,) if unclear else ())


def _zone_of_int96(file: Any, place: int) -> str | None:
    """The type has no zone. Spark and Hive store UTC, and so does Arrow for a column that had a zone."""
    notes = file.metadata.metadata or {}
    if any(key.startswith(_MARKS_OF_UTC_WRITERS) for key in notes) or " hive_schema {" in str(file.schema):
        return "UTC"
    if b"ARROW:schema" not in notes:
        return None
    written = pa.ipc.read_schema(pa.py_buffer(base64.b64decode(notes[b"ARROW:schema"])))
    return "UTC" if getattr(written.field(place).type, "tz", None) else None


def _interval_text(value: bytes) -> str:
    months, days, milliseconds = struct.unpack("<III", value)
    return f"{months} months " * bool(months) + cell_text(timedelta(days, milliseconds=milliseconds))


def _frequency_of_periods(field: Any) -> str | None:
    """Arrow knows pandas' periods as a type only once pandas has told it of them."""
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return field.type.freq
    notes = field.metadata or {}
    if notes.get(b"ARROW:extension:name") == b"pandas.period":
        return json.loads(notes[b"ARROW:extension:metadata"])["freq"]
    return None


def _periods(column: Any, frequency: str) -> Any:
    """They are stored as counts since 1970, which must not pass for numbers."""
    counts = getattr(column, "storage", column).fill_null(pd.NaT.value).to_numpy()
    return pa.array(pd.PeriodIndex.from_ordinals(counts, freq=frequency).astype("str"))


def _texts(column: Any) -> list[str]:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_float32(column.type):  # Through text, or 1.1 would become 1.10000002.
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_time(column.type):  # Python's times end before 24:00.
        column = (
            column.view(f"int{column.type.bit_width}").cast(pa.int64()).cast(pa.duration(column.type.unit))
        )
    try:
        coded = column.dictionary_encode(null_encoding="encode")
    except pa.ArrowNotImplementedError:
        return _each_text(column)
    return list(np.array(_each_text(coded.dictionary), dtype=object)[coded.indices.to_numpy()])


def _each_text(values: Any) -> list[str]:
    """A value that Python cannot hold, such as the date 'infinity', spoils only its own cell."""
    try:
        return [cell_text(value) for value in values.to_pylist()]
    except (OverflowError, ValueError, KeyError, pa.ArrowException):
        if len(values) == 1:
            return [_text_beyond_python(values)]
        return _each_text(values[: len(values) // 2]) + _each_text(values[len(values) // 2 :])


def _text_beyond_python(one: Any) -> str:
    if pa.types.is_string(one.type) or pa.types.is_large_string(one.type):  # It is not UTF-8.
        return cell_text(one[0].as_buffer().to_pybytes())
    if pa.types.is_timestamp(one.type) and one.type.tz not in (None, "UTC"):  # The zone may be unknown here.
        return _each_text(one.cast(pa.timestamp(one.type.unit, "UTC")))[0]
    return f"({one.type} out of range)"
