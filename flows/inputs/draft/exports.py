"""Which table each export holds, judged by its name and its headers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings
from flows.inputs.draft.lines import Draft
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.names import is_spare_copy, table_of
from flows.inputs.ingest.raw import grid_of, header_of
from flows.inputs.ingest.readers import SUFFIXES, Sheet, Unreadable, read_content, read_sheets
from flows.inputs.validate.findings import as_toml
from schemas.tables import TABLES, squeeze
from schemas.tables.trips import REAL_TIMES
from schemas.tables.vocabulary import TABLE_NAMES

# Orders may do without a load type, and customers without these durations, which settings can give.
_CONFIG = PlantConfig(Settings(loading_min=0, unloading_min=0), default_load_type="regular")
_HEADERS = {name: Headers(TABLES[name], _CONFIG) for name in TABLE_NAMES}
_DATE_IN_A_NAME = re.compile(r"(?<!\d)(?:\d{6,}|\d{2,4}[_.-]\d\d[_.-]\d{2,4})(?:[T_ .-]?\d\d)*")
_WORTH_OF_A_NAME = 2.5


class Export(NamedTuple):
    """A file, or one of its several sheets. It `is_named` if DAX finds its table with no line in [files]."""

    file: str
    sheet: str | None
    table: str | None
    is_named: bool

    @property
    def place(self) -> str:
        return self.file if self.sheet is None else f"{self.file}[{self.sheet}]"


def exports_in(path: Path) -> Iterator[Export]:
    """Raises `InputError` if the file is none that DAX can read."""
    try:
        content = read_content(path)
        if path.suffix.lower() not in SUFFIXES or path.name.startswith(("~", ".")):
            raise Unreadable(
                f"Its name must end in one of {', '.join(SUFFIXES)}, and not begin with ~ or a dot."
            )
        sheets = [sheet for sheet in read_sheets(content, choose=list, is_header=_is_header) if sheet.head]
        if not sheets:
            raise Unreadable("It is empty.")
    except Unreadable as error:
        raise InputError(f"{path} cannot be used. {error} Nothing is written.") from None
    is_found = not is_spare_copy(path.stem)
    if table := table_of(path.name, None, {}):
        yield Export(path.name, None, table, is_found)
        return
    shown = [sheet for sheet in sheets if not sheet.is_hidden and not is_spare_copy(sheet.name)] or sheets
    for sheet in shown:
        named = table_of(path.name, sheet.name, {})
        table = _likeliest_table(sheet, f"{path.stem if len(shown) == 1 else ''} {sheet.name}")
        table = table if named in (None, "lines") and table else named
        yield Export(path.name, sheet.name if len(sheets) > 1 else None, table, is_found and table == named)


def name_tables(exports: Sequence[Export], draft: Draft) -> None:
    """Write [files]. The date in a name becomes `*`, so that tomorrow's export is read too."""
    tables_of: dict[str, set[str | None]] = defaultdict(set)
    for export in exports:
        tables_of[_pattern(export)].add(export.table)
    for table in TABLES:
        own = [export for export in exports if export.table == table and not export.is_named]
        patterns = [_pattern(each) if len(tables_of[_pattern(each)]) == 1 else each.place for each in own]
        if patterns:
            draft.set("files", table, list(dict.fromkeys(patterns)))
    for export in (export for export in exports if export.table is None):
        draft.ask(
            "files",
            f"Which table does {export.place} hold, if any? Until you say, it is not read.",
            f'{as_toml(_pattern(export))} = "orders"  # or another table',
        )


def _pattern(export: Export) -> str:
    name = export.file if is_spare_copy(export.file) else _DATE_IN_A_NAME.sub("*", export.file)
    return export._replace(file=export.file if name.startswith("*.") else name).place


def _is_header(cell: str) -> bool:
    return any(headers.knows(cell) for headers in _HEADERS.values())


def _likeliest_table(sheet: Sheet, name: str) -> str | None:
    if grid_of(sheet, _HEADERS["shifts"]) and _fit(sheet, "orders", name) < _WORTH_OF_A_NAME:
        return "shifts"
    best, second = sorted(((_fit(sheet, table, name), table) for table in _HEADERS), reverse=True)[:2]
    return best[1] if best[0] >= 1 and best[0] > second[0] else None


def _fit(sheet: Sheet, table: str, name: str) -> float:
    """A point for each column that is there, and half a point off for each that is missing."""
    headers = _HEADERS[table]
    written = header_of(sheet, headers)
    found = {*headers.match(written), *headers.likely(written)}
    is_named = bool(re.search(TABLE_NAMES[table], squeeze(name)))
    if not is_named and table == "actuals" and found.isdisjoint([*REAL_TIMES, "outcome"]):
        return 0
    if table == "absences" and (not is_named or headers.missing(found) or "shift" in map(squeeze, written)):
        return 0  # A roster has the same columns.
    if table == "legs" and headers.missing(found):
        return 0
    if table == "legs" and not is_named and {"from", "to"} & set(map(squeeze, written)) and len(written) > 3:
        return 0  # A roster may have From, To and Duration too.
    if not is_named and len(found) == 1 and not headers.is_complete(written):
        return 0
    return len(found) - len(headers.missing(found)) / 2 + _WORTH_OF_A_NAME * is_named
