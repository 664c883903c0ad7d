"""Parquet files. The column names count as row 1, as they would in a spreadsheet."""

from itertools import chain
from typing import Any

import numpy as np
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


def read_parquet(content: bytes) -> Sheet:
    file = pq.ParquetFile(pa.BufferReader(content))
    facts = file.metadata
    require_size(facts.num_rows, facts.num_columns)
    require_unpacked_size(
        sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
    )
    table = file.read()
    rows = map(list, zip(*map(_texts, table.columns), strict=True))
    return make_sheet("", chain([table.column_names], rows), Dialect(typed=True))


def _texts(chunks: Any) -> list[str]:
    column = chunks.combine_chunks()
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_float32(column.type):  # Through text, or 1.1 would become 1.10000002.
        column = column.cast(pa.string()).cast(pa.float64())
    if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        return [cell_text(value) for value in column.to_pylist()]
    coded = column.dictionary_encode(null_encoding="encode")
    texts = np.array([cell_text(value) for value in coded.dictionary.to_pylist()], dtype=object)
    return list(texts[coded.indices.to_numpy()])
