"""The formulas of an xlsx or ods workbook that no spreadsheet program has calculated.

A library that writes a formula stores no result, or 0 or empty text in its place, and calamine passes that
on as if it were the result. An XML parser decides which cells these are. It takes as long as reading the
workbook does, so it is spared where a quick search shows that every formula has a result.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ODS_VALUES = [f"{_OFFICE}{kind}value" for kind in ("", "date-", "time-", "boolean-", "string-")]

# Each finds any formula but those whose result is spelled as Excel and LibreOffice spell it.
_FORMULA = rb"f(?<=[<:]f)(?=[\s/>])(?![^<>]*(?:/>|>[^<]*</f>)<v>%s)(?<!</f)"
_XLSX_DOUBTFUL = re.compile(_FORMULA % rb"[^<\s]")
_XLSX_DOUBTFUL_OR_ZERO = re.compile(_FORMULA % rb"[-0.]*[^-0.<\s]")
_XLSX_EMPTY_TEXT = re.compile(rb' t="str"><f[^<>]*(?:/>|>[^<]*</f>)<v(?:/>|></v>)')
# Cells that the parser need not see, since they have no formula and no other cell is placed by them.
_XLSX_PLAIN_CELLS = re.compile(
    rb'<c r="[^<>]*"><v>[^<]*</v></c>(?:<c r="[^<>]*"><v>[^<]*</v></c>)*(?=<c r=|</row>)'
)
_ODS_DOUBTFUL = re.compile(
    rb':formula\s*=(?!"[^"]*"(?:><text:p/>| office:value-type="\w+" office:[a-z-]*value="[^<>]*[^/]><text:p))'
)


class Block(NamedTuple):
    """A rectangle of cells, counted from 0."""

    rows: range
    columns: range


def awaits_calculation(workbook: Element, has_calculation_chain: bool) -> bool:
    """Whether an xlsx workbook says that its results are still to be worked out, as XlsxWriter's do."""
    settings = workbook.find("{*}calcPr")
    stated = {} if settings is None else {name: value in ("1", "true") for name, value in settings.items()}
    return (
        stated.get("fullCalcOnLoad", False)
        or not stated.get("calcCompleted", True)
        or not (stated.get("calcOnSave", True) or has_calculation_chain)
    )


def uncalculated_in_xlsx(xml: bytes, is_awaiting: bool) -> Iterator[Block]:
    """In a workbook that awaits calculation, a result of 0 or empty text is only a placeholder."""
    if is_awaiting:
        is_doubtful = _XLSX_DOUBTFUL_OR_ZERO.search(xml) is not None
    else:
        doubtful = len(_XLSX_DOUBTFUL.findall(xml))
        is_doubtful = doubtful > 0 and doubtful != len(_XLSX_EMPTY_TEXT.findall(xml))
    if not is_doubtful:
        return
    xml, number = _XLSX_PLAIN_CELLS.sub(b"", xml), 0
    for row in (element for element in _closed_elements(xml) if element.tag.endswith("row")):
        number, column = int(row.get("r") or number + 1), -1
        namespace = row.tag.removesuffix("row")
        if next(row.iter(f"{namespace}f"), None) is not None:
            for cell in row.findall(f"{namespace}c"):
                number, column = _position(cell.attrib["r"]) if cell.get("r") else (number, column + 1)
                formula = cell.find(f"{namespace}f")
                if formula is not None and not _has_xlsx_result(cell, namespace, is_awaiting):
                    yield _filled_by(formula, number, column)
        row.clear()


def uncalculated_in_ods(xml: bytes) -> dict[str, list[Block]]:
    """By the name of their sheet."""
    sheets: dict[str, list[Block]] = {}
    blocks: list[Block] = []
    top = 0
    for element in _closed_elements(xml) if _ODS_DOUBTFUL.search(xml) else ():
        if element.tag == f"{_TABLE}table-row":
            left, height = 0, _count(element, "rows-repeated")
            for cell in element:
                width = _count(cell, "columns-repeated")
                if cell.get(f"{_TABLE}formula") and not _has_ods_result(cell):
                    rows = range(top, top + max(height, _count(cell, "matrix-rows-spanned")))
                    columns = range(left, left + max(width, _count(cell, "matrix-columns-spanned")))
                    blocks.append(Block(rows, columns))
                left += width
            top += height
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")], blocks, top = blocks, [], 0
    return sheets


def _closed_elements(xml: bytes) -> Iterator[Element]:
    return (element for _, element in ElementTree.iterparse(BytesIO(xml)))


def _has_xlsx_result(cell: Element, namespace: str, is_awaiting: bool) -> bool:
    inline = cell.find(f"{namespace}is")
    stored = cell.findtext(f"{namespace}v") if inline is None else "".join(inline.itertext())
    if stored is None or (is_awaiting and _is_placeholder(stored) and cell.get("t") != "s"):
        return False
    return bool(stored.strip()) or cell.get("t") in ("str", "inlineStr")


def _has_ods_result(cell: Element) -> bool:
    """A spreadsheet program also writes what the cell shows, as a paragraph, even if that is empty."""
    paragraph, kind = cell.find("{*}p"), cell.get(f"{_OFFICE}value-type")
    stored = next((cell.attrib[name] for name in _ODS_VALUES if name in cell.attrib), None)
    if paragraph is None:
        return stored is not None and (kind == "string" or not _is_placeholder(stored))
    return stored is not None or kind == "string" or not (kind or "".join(paragraph.itertext()))


def _is_placeholder(stored: str) -> bool:
    return not stored.strip().strip("-0.")


def _filled_by(formula: Element, number: int, column: int) -> Block:
    """An array formula stands in the first of its cells, and fills them all."""
    first = last = number, column
    if formula.get("t") in ("array", "dataTable") and (corners := formula.get("ref")):
        first, last = (_position(corners.split(":")[at]) for at in (0, -1))
    return Block(range(first[0] - 1, last[0]), range(first[1], last[1] + 1))


def _position(reference: str) -> tuple[int, int]:
    """`B7` is in the row with the number 7, and in column 1."""
    reference = reference.replace("$", "").upper()
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters:
        column = column * 26 + ord(letter) - ord("@")
    return int(reference[len(letters) :]), column - 1


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
