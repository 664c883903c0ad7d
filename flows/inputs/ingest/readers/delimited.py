"""CSV and TSV files."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pyarrow
from pyarrow import compute

from flows.inputs.ingest.readers.encoding import decode
from flows.inputs.ingest.readers.sheet import Dialect, Sheet, Unreadable, make_sheet, require_size

_DELIMITERS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)


def read_delimited(content: bytes, code_page: str | None, is_header: Callable[[str], bool]) -> Sheet:
    """Read a text table. Its delimiter is the one that lays bare the most headers."""
    text, guessed = decode(content, code_page)
    text = text.replace("\r\r\n", "\n")
    if declared := _SEP_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() :]  # A spreadsheet does not show that line.
    else:
        head = text[:100_000].splitlines()[:100]
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(head, candidate, is_header))
    dialect = Dialect(delimiter=delimiter, guessed_encoding=guessed, ends_mid_line=text[-1:] not in "\r\n")
    if '"' not in text and delimiter in _DELIMITERS:
        return _split_plain_text(text, delimiter, dialect)
    strays: list[int] = []
    try:
        records = _without_stray_quotes(_records(text, delimiter, strict=True), delimiter, strays)
        sheet = make_sheet("", records, dialect)
    except csv.Error:
        return make_sheet("", _records_of_one_line(text, delimiter), dialect)
    warning = (
        'row {}: a quotation mark (") is not closed until a later row. The rows between are read as rows, '
        "and not as the text of one cell. Remove the mark."
    )
    return replace(sheet, warnings=tuple(map(warning.format, strays[:8])))


def _fit(lines: list[str], delimiter: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
    rows = [line.split(delimiter)[:500] for line in lines]
    return max((sum(map(is_header, row)) for row in rows), default=0), sum(map(len, rows))


def _records(text: str, delimiter: str, *, strict: bool) -> Any:
    try:
        return csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    except (TypeError, ValueError):
        raise Unreadable(f"Its sep= line names {delimiter!r}, which cannot part columns.") from None


def _lines(text: str) -> Iterator[str]:
    return chain.from_iterable(io.StringIO(piece, newline="") for piece in _pieces(text))


def _pieces(text: str) -> Iterator[str]:
    """Whole lines, about a megabyte at a time, so that the text is never copied as a whole."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 1_000_000) + 1 or len(text)
        yield text[start:end]
        start = end


def _split_plain_text(text: str, delimiter: str, dialect: Dialect) -> Sheet:
    """With no quotation marks, Arrow gives the rows that the `csv` module would, many times faster."""
    numbers: list[int] = []
    batches, read, width = [], 0, 0
    for piece in _pieces(text):
        piece = piece.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")
        lines = compute.split_pattern(pyarrow.array([piece]), "\n").flatten()
        if f"{delimiter} " in piece or "\n " in piece or piece.startswith(" "):
            lines = compute.replace_substring_regex(lines, f"(^|[{delimiter}]) +", r"\1")
        is_filled = compute.match_substring_regex(lines, rf"[^{delimiter}\s\v\p{{Z}}\x1c-\x1f\x85]")
        numbers += (np.flatnonzero(is_filled) + read + 1).tolist()
        batches.append(compute.split_pattern(lines.filter(is_filled), delimiter))
        read, width = read + len(lines), max(width, compute.max(batches[-1].value_lengths()).as_py() or 0)
        require_size(read, 1)
        require_size(len(numbers), width)
    return Sheet("", numbers, pyarrow.chunked_array(batches, pyarrow.list_(pyarrow.string())), dialect)


def _without_stray_quotes(records: Any, delimiter: str, strays: list[int]) -> Iterator[list[str]]:
    """Part a record whose lines are whole rows by themselves, and add its row number to `strays`."""
    width = lines_read = number = 0
    for record in records:
        spans_lines, lines_read = records.line_num > lines_read + 1, records.line_num
        if spans_lines and width > 2 and (rows := _swallowed_rows(record, delimiter, width)):
            strays.append(number + 1)
            number += len(rows)
            yield from rows
        else:
            width, number = len(record) or width, number + 1
            yield record


def _swallowed_rows(record: list[str], delimiter: str, width: int) -> list[list[str]]:
    rows: list[list[str]] = [[]]
    for cell in record:
        first, *later = re.split(r"\r\n|\r|\n", cell)
        rows[-1] += first.split(delimiter) if later else [cell]
        rows += [next(_records(line, delimiter, strict=False), []) for line in later]
    lengths = [len(row) for row in rows[1:] if row]
    return rows if lengths and lengths.count(width) >= len(lengths) / 2 else []


def _records_of_one_line(text: str, delimiter: str) -> Iterator[list[str]]:
    """Bear with sloppy quotes, as in `"Big" Farm`, as long as none of them swallows the rows below it."""
    records = _records(text + "\n", delimiter, strict=False)
    number = 1
    try:
        for record in records:
            if any("\n" in cell or "\r" in cell for cell in record):
                break
            yield record
            number += 1
        else:
            return
    except csv.Error:
        pass
    raise Unreadable(
        f'From row {number} on, a quotation mark (") is not closed or a cell is far too long. '
        "Close or remove the mark; if the file is cut short, export it again."
    )
