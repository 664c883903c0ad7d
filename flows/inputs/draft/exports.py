"""Which table each export holds, judged by its name and its headers."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dax_model.problem.errors import InputError
from dax_model.problem.settings import Settings
from flows.inputs.draft.lines import Draft, Question, choice
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.names import is_spare_copy, table_of
from flows.inputs.ingest.raw import grid_of, header_of
from flows.inputs.ingest.readers import SUFFIXES, Sheet, Unreadable, read_content, read_sheets
from flows.inputs.validate.findings import as_toml, shown
from schemas.tables import TABLES, squeeze
from schemas.tables.trips import REAL_TIMES
from schemas.tables.vocabulary import OTHER_DOCUMENT_HEADERS, OTHER_DOCUMENTS, TABLE_NAMES

# Orders may do without a load type, and customers without these durations, which settings can give.
_CONFIG = PlantConfig(Settings(loading_min=0, unloading_min=0), default_load_type="regular")
_HEADERS = {name: Headers(TABLES[name], _CONFIG) for name in TABLE_NAMES}
_DATE_IN_A_NAME = re.compile(r"(?<!\d)(?:\d{6,}|\d{2,4}[_.-]\d\d[_.-]\d{2,4})(?:[T_ .-]?\d\d)*")
_WEEK_IN_A_NAME = re.compile(r"(?i)(?<![a-z])((?:week|wk|[ck]?w|woche|semaine|semana)[ _.-]?)\d\d?(?!\d)")
_WORTH_OF_A_NAME = 2.5
_WHAT_OR_WHEN = ("load_type", "quantity", "loads", "delivery_date", "gate_open", "gate_close", "weekdays")


class Export(NamedTuple):
    """A file, or one of its several sheets. It `is_named` if DAX finds its table with no line in [files].

    One with no `table` is a stranger. It may come with a `guess`, and its first rows are its `samples`.
    """

    file: str
    sheet: str | None
    table: str | None
    is_named: bool
    guess: str | None = None
    samples: tuple[str, ...] = ()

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
    visible = [sheet for sheet in sheets if not sheet.is_hidden and not is_spare_copy(sheet.name)] or sheets
    for sheet in visible:
        named = table_of(path.name, sheet.name, {})
        name = f"{path.stem if len(visible) == 1 else ''} {sheet.name}"
        guess = _likeliest_table(sheet, name)
        table = None if guess == "orders" and not _are_surely_orders(sheet, name) else guess
        table = table if named in (None, "lines") and guess else named
        own = sheet.name if len(sheets) > 1 else None
        yield Export(path.name, own, table, is_found and table == named, guess, _first_rows(sheet))


def name_tables(exports: Sequence[Export], draft: Draft) -> list[Export]:
    """Ask about the strangers, and write [files]. A name's date or week becomes `*`, for later exports."""
    exports = [export if export.table else _asked_about(export, draft) for export in exports]
    tables_of: dict[str, set[str | None]] = defaultdict(set)
    for export in exports:
        tables_of[_pattern(export)].add(export.table)
    for table in TABLES:
        for export in (export for export in exports if export.table == table and not export.is_named):
            draft.add(
                "files", table, _pattern(export) if len(tables_of[_pattern(export)]) == 1 else export.place
            )
    return exports


def _asked_about(export: Export, draft: Draft) -> Export:
    said: list[str] = []
    draft.ask(
        Question(
            "files",
            f"Which table does {export.place} hold, if any? Until you say, it is not read.",
            lambda answer: said.append(choice(answer, [*TABLES, "none"])),
            ", ".join([*TABLES, "or none"])
            + (f"; it looks most like {export.guess}" if export.guess else ""),
            export.samples,
            [f"{as_toml(_pattern(export))} = {as_toml(export.guess or 'orders')}  # or another table"],
        )
    )
    return export._replace(table=said[-1], is_named=False) if said and said[-1] in TABLES else export


def _pattern(export: Export) -> str:
    name = _WEEK_IN_A_NAME.sub(r"\1*", _DATE_IN_A_NAME.sub("*", export.file))
    is_too_wide = name.startswith("*.") or name.lower().startswith("w*.") or is_spare_copy(export.file)
    return export._replace(file=export.file if is_too_wide else name).place


def _is_header(cell: str) -> bool:
    return any(headers.knows(cell) for headers in _HEADERS.values())


def _likeliest_table(sheet: Sheet, name: str) -> str | None:
    if grid_of(sheet, _HEADERS["shifts"]) and _fit(sheet, "orders", name) < _WORTH_OF_A_NAME:
        return "shifts"
    best, second = sorted(((_fit(sheet, table, name), table) for table in _HEADERS), reverse=True)[:2]
    return best[1] if best[0] >= 1 and best[0] > second[0] else None


def _are_surely_orders(sheet: Sheet, name: str) -> bool:
    """Invoices, quotes and contact lists have much in common with orders, and must not be sent out.

    Orders say what is to go or when. Unless their name speaks for them, their id comes before any other.
    """
    headers = _HEADERS["orders"]
    written = header_of(sheet, headers)
    words = list(map(squeeze, written))
    found = {column: at for column, (at, *_) in headers.match(written).items()}
    if re.search(OTHER_DOCUMENTS, squeeze(name)) or any(
        re.fullmatch(OTHER_DOCUMENT_HEADERS, word) for word in words
    ):
        return False
    there = {*found, *headers.likely(written)}
    if re.search(TABLE_NAMES["orders"], squeeze(name)):
        return not there.isdisjoint(_WHAT_OR_WHEN) or {"order_id", "customer_id"} <= there
    is_first = "order_id" in found and not any(
        re.search("(?:no|nr|number|id)$", word)
        for at, word in enumerate(words[: found["order_id"]])
        if at not in found.values()
    )
    return (
        is_first
        and words[found["order_id"]] != "id"
        and "customer_id" in there
        and not there.isdisjoint(_WHAT_OR_WHEN)
    )


def _first_rows(sheet: Sheet) -> tuple[str, ...]:
    return tuple(shown(" | ".join(" ".join(cell.split()) for cell in row))[1:-1] for row in sheet.head[:4])


def _fit(sheet: Sheet, table: str, name: str) -> float:
    """A point for each column that is there, and half a point off for each that is missing."""
    headers = _HEADERS[table]
    written = header_of(sheet, headers)
    found = {*headers.match(written), *headers.likely(written)}
    is_named = bool(re.search(TABLE_NAMES[table], squeeze(name)))
    if not is_named and table == "actuals" and found.isdisjoint([*REAL_TIMES, "outcome", "ticket_id"]):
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
