"""The formulas of an xls workbook that no spreadsheet program has calculated.

xlwt stores empty text as each result, and other libraries store 0. xlrd does not tell a formula from a
value, so its records are looked up here, as [MS-XLS] describes them.
"""

import io
import struct
from collections.abc import Iterator
from typing import NamedTuple

from xlrd.compdoc import SIGNATURE, CompDoc

from flows.inputs.ingest.readers.formulas import Block

_BOF = (0x0009, 0x0209, 0x0409, 0x0809)
_FORMULA = (0x0006, 0x0206, 0x0406)
_BOUNDSHEET, _RECALC_ID, _UNCALCED = 0x0085, 0x01C1, 0x005E
_WORKSHEET = b"\x10\x00"
_CALCULATE_ON_LOAD = 0x02


class _Formula(NamedTuple):
    row: int
    column: int
    is_blank: bool
    asks_for_calculation: bool


def uncalculated_in_xls(content: bytes, biff_version: int) -> list[list[Block]]:
    """For each worksheet, the results of 0 or empty text that nothing shows to be calculated.

    Excel since 2000 and LibreOffice name their calculation engine. In other files, any other result shows it.
    """
    sheets: dict[int, list[_Formula]] = {}
    formulas: list[_Formula] = []
    order, is_calculated, is_stale = [], False, False
    for position, kind, data in _records(_stream(content)):
        if kind in _FORMULA:
            row, column, result, flags = struct.unpack_from(
                "<HH3x8sB" if biff_version < 30 else "<HH2x8sB", data
            )
            is_blank = result == bytes(8) or (result[0] == 3 and result[6:] == b"\xff\xff")
            formulas.append(_Formula(row, column, is_blank, bool(flags & _CALCULATE_ON_LOAD)))
        elif kind in _BOF and data[2:4] == _WORKSHEET:
            formulas = sheets[position] = []
        elif kind == _BOUNDSHEET and biff_version >= 50 and data[5] == 0:
            order.append(int.from_bytes(data[:4], "little"))
        is_calculated |= kind == _RECALC_ID
        is_stale |= kind == _UNCALCED
    all_blank = all(formula.is_blank for formulas in sheets.values() for formula in formulas)
    return [
        [
            Block(range(row, row + 1), range(column, column + 1))
            for row, column, is_blank, asks in sheets.get(position, ())
            if is_blank and (is_stale or (not is_calculated and (all_blank or asks)))
        ]
        for position in order or sheets
    ]


def _stream(content: bytes) -> bytes:
    if not content.startswith(SIGNATURE):
        return content
    file = CompDoc(content, logfile=io.StringIO())
    return file.get_named_stream("Workbook") or file.get_named_stream("Book")


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    position = 0
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        yield position, kind, stream[position + 4 : position + 4 + length]
        position += 4 + length
