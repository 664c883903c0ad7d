"""Find a plant's tables among the files and sheets of its folder."""

import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from hashlib import sha256
from pathlib import Path

import pyarrow

from flows.inputs.ingest.config import PlantConfig, own_file_names, require_folder
from flows.inputs.ingest.headers import Headers
from flows.inputs.ingest.names import edition_of, is_spare_copy, table_nearly_named, table_of
from flows.inputs.ingest.raw import Files, RawTable, grid_of, header_of, raw_table
from flows.inputs.ingest.readers import (
    SUFFIXES,
    WORKBOOK_SUFFIXES,
    Sheet,
    Unreadable,
    read_content,
    read_sheets,
)
from schemas.tables import TABLES, squeeze

# Headers that mark what DAX itself writes: trips, the sheet by line, loads left out, and a study's table.
_ONLY_IN_RESULTS = (
    {"load_no", "load_start", "return_time"},
    {"load_no", "load_start", "driver_id", "line_id"},
    {"load_no", "reason", "still_open"},
    {"scenario", "busy_min"},
)
_MAY_BE_LIKE_A_PLAN = {"pins": (), "actuals": _ONLY_IN_RESULTS[2:]}


def read_tables(
    folder: Path, config: PlantConfig, files: Files, accepted: Mapping[str, str] | None = None
) -> Iterator[tuple[RawTable, pyarrow.Table]]:
    """Each table of the folder with its cells. What is passed over or cannot be read is noted in `files`.

    `accepted` has the version of each file of actuals that needs no reading.
    """
    paths, spares = _candidates(folder, config.files)
    for path in (path for path in spares if _holds_tables(path, config.files)):
        files.notes.append(f"{path.name} is not read, because its name marks it as a spare copy.")
    for path in paths:
        table = table_of(path.name, None, config.files)
        try:
            if table or _is_workbook(path):
                yield from _new_tables_in(path, table, config, files, accepted or {})
            else:
                files.warnings.extend(_near_miss(path.stem, _name(path), config))
        except Unreadable as error:
            if table:
                files.unreadable.append((table, _name(path), str(error)))
            else:
                files.warnings.append(f"{_name(path)} may hold tables, but cannot be read. {error}")


def input_files(folder: Path) -> list[Path]:
    """The files that hold tables, or that may but cannot be opened yet."""
    own_names = own_file_names(folder)
    return [path for path in _candidates(folder, own_names)[0] if _holds_tables(path, own_names)]


def _new_tables_in(
    path: Path, table: str | None, config: PlantConfig, files: Files, accepted: Mapping[str, str]
) -> list[tuple[RawTable, pyarrow.Table]]:
    if table == "legs" and not config.reads_legs:
        files.notes.append(_legs_not_read(_name(path)))
        return []
    content = read_content(path)
    if table == "actuals":
        files.versions[_name(path)] = version = _version(content, config)
        if accepted.get(_name(path)) == version:
            files.unchanged.append(_name(path))
            return []
    return list(_tables_in(path, content, table, config, files))


def _legs_not_read(place: str) -> str:
    return f"{place} is not read. Legs are used only with combine_loads = true and max_stops above 1."


def _version(content: bytes, config: PlantConfig) -> str:
    """A file is read again by a release that knows more columns."""
    reading = (
        TABLES["actuals"].names,
        config.date_order,
        config.decimal,
        config.encoding,
        config.columns.get("actuals"),
        config.words,
    )
    digest = sha256(content)
    digest.update(repr((config.settings.timezone, reading)).encode())
    return digest.hexdigest()


def _candidates(folder: Path, own_names: Mapping[str, str]) -> tuple[list[Path], list[Path]]:
    """The files to look into, and the spare copies. `Copy of plant.xlsx` is none if it is all there is."""
    paths = [
        path
        for path in sorted(require_folder(folder).iterdir())
        if path.suffix.lower() in SUFFIXES
        and not path.name.startswith(("~", "."))
        and (path.is_file() or not path.exists())  # A broken link is a table that cannot be opened.
    ]
    named = {pattern.partition("[")[0] for pattern in own_names}
    spares = [path for path in paths if is_spare_copy(path.stem) and path.name.casefold() not in named]
    ordinary = [path for path in paths if path not in spares]
    if spares and not any(_holds_tables(path, own_names) for path in ordinary):
        return paths, []
    return ordinary, spares


def _name(path: Path) -> str:
    """A name from a share with another encoding would not be valid text."""
    return path.name.encode(errors="replace").decode()


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def _holds_tables(path: Path, own_names: Mapping[str, str]) -> bool:
    names: list[str | None] = [None]

    def choose_none(sheet_names: list[str]) -> list[str]:
        names.extend(sheet_names)
        return []

    try:
        if _is_workbook(path) and not table_of(path.name, None, own_names):
            read_sheets(read_content(path), choose=choose_none, is_header=bool)
    except Unreadable:
        return True
    return any(table_of(path.name, name, own_names) for name in names)


def _tables_in(
    path: Path, content: bytes, table: str | None, config: PlantConfig, files: Files
) -> Iterator[tuple[RawTable, pyarrow.Table]]:
    """`table` is the one that the file is named for, if any."""
    named = partial(table_of, path.name, own_names=config.files)

    def choose(names: list[str]) -> list[str]:
        for name in (name for name in names if not table and not named(name)):
            files.warnings.extend(_near_miss(name, f"{_name(path)}[{name}]", config))
        unused = [name for name in names if named(name) == "legs" and not config.reads_legs]
        files.notes.extend(_legs_not_read(f"{_name(path)}[{name}]") for name in unused)
        return [name for name in names if (table or named(name)) and name not in unused]

    headers = {name: Headers(spec, config) for name, spec in TABLES.items()}
    is_header = headers[table].knows if table else bool
    sheets = read_sheets(content, choose=choose, is_header=is_header, code_page=config.encoding)
    place = {
        sheet.name: _name(path) if table and len(sheets) == 1 else f"{_name(path)}[{sheet.name}]"
        for sheet in sheets
    }
    tables = _table_of_each(sheets, headers, table, named)
    for sheet, why in _misleading_sheets(sheets, tables, headers):
        files.warnings.append(f"{place[sheet.name]} is not read, because {why}")
        sheets = [other for other in sheets if other is not sheet]
        tables.pop(sheet.name, None)
    digest = sha256(content)
    digest.update((config.encoding or "").encode())
    for sheet in sheets:
        file, name = place[sheet.name], tables.get(sheet.name)
        if name is None or _is_something_else(sheet, headers[name], path):
            files.notes.extend([f"{file} is not read as a table."] if sheet.head else [])
        elif not sheet.head and not TABLES[name].required:
            if not sheet.name:  # A blank sheet is a template; a blank file may be a failed export.
                files.warnings.append(f"{file} is empty, and not read. To list nothing, keep the header row.")
        else:
            label = f"{path.stem} {sheet.name}" if len(tables) > 1 or not table else path.stem
            digest.update(sheet.name.encode())
            files.warnings.extend(type(warning)(f"{file}, {warning}") for warning in sheet.warnings)
            if len(sheets) > 1 and named(sheet.name) == "absences" != name:
                files.warnings.append(
                    f"{file} is read as {name}, as its file's name says. If it holds the table absences, "
                    f"name the sheet that holds {name} so, or save this one as absences.csv."
                )
            files.notes.extend([f"{file} is a hidden sheet, and is read."] if sheet.is_hidden else [])
            yield raw_table(
                sheet, headers[name], file=file, digest=digest.hexdigest(), edition=edition_of(label, name)
            )


def _table_of_each(
    sheets: list[Sheet], headers: dict[str, Headers], table: str | None, named: Callable[[str], str | None]
) -> dict[str, str]:
    """Sheets go by their names. In a file that is named for a table, failing that, by their headers."""
    sheets = [sheet for sheet in sheets if not is_spare_copy(sheet.name)] or sheets
    tables = {sheet.name: name for sheet in sheets if (name := named(sheet.name))}
    for sheet in filter(lambda sheet: _holds_order_lines(sheet, tables, headers), sheets):
        if "orders" not in tables.values() and headers["orders"].is_complete(
            header_of(sheet, headers["orders"])
        ):
            tables[sheet.name] = "orders"
    own = headers[table] if table else None
    # Absences share their columns with other tables, so the name of such a sheet yields to that of its file.
    absences = {name: each for name, each in tables.items() if each == "absences" != table}
    tables = {name: each for name, each in tables.items() if name not in absences}
    if own and own.table.name not in tables.values():
        others = [sheet for sheet in sheets if sheet.name not in tables]
        fitting = [sheet for sheet in others if own.is_complete(header_of(sheet, own)) or grid_of(sheet, own)]
        if own.table.name == "pins":  # Every sheet of an exported plan would fit.
            fitting = fitting[:1]
        filled = [sheet for sheet in others if sheet.head]
        fallback = [] if table == "absences" and tables else filled[:1] or others[:1]
        tables |= {sheet.name: own.table.name for sheet in fitting or fallback}
    return absences | tables


def _holds_order_lines(sheet: Sheet, tables: dict[str, str], headers: dict[str, Headers]) -> bool:
    """To an ERP system, "Lines" are the items of orders."""
    orders = headers["orders"]
    if tables.get(sheet.name) != "lines":
        return False
    cells = (cell for cell in header_of(sheet, orders) if squeeze(cell) != "id")
    return "order_id" in orders.match(list(cells))


def _misleading_sheets(
    sheets: list[Sheet], tables: dict[str, str], headers: dict[str, Headers]
) -> list[tuple[Sheet, str]]:
    """The sheets that would be taken for a table but should not be, each with the reason and the remedy."""
    shown = {tables.get(sheet.name) for sheet in sheets if not sheet.is_hidden}
    return [
        *(
            (sheet, "it is hidden. Show the sheet if it counts, and otherwise delete it.")
            for sheet in sheets
            if sheet.is_hidden and sheet.name in tables and tables[sheet.name] in shown
        ),
        *(
            (
                sheet,
                "it holds the lines of orders, and not loading lines. If each is a delivery, export the "
                "orders with a row for each line and its number as `item`. Otherwise rename the sheet.",
            )
            for sheet in sheets
            if _holds_order_lines(sheet, tables, headers)
        ),
    ]


def _is_something_else(sheet: Sheet, headers: Headers, path: Path) -> bool:
    """Prose in orders_notes.txt, or a plan that was exported as orders_today.csv."""
    header = header_of(sheet, headers)
    if path.suffix.lower() == ".txt" and header and not headers.match(header) and not grid_of(sheet, headers):
        return True
    return any(
        marks.issubset(header) for marks in _MAY_BE_LIKE_A_PLAN.get(headers.table.name, _ONLY_IN_RESULTS)
    )


def _near_miss(name: str, place: str, config: PlantConfig) -> list[str]:
    if (table := table_nearly_named(name)) and (table != "legs" or config.reads_legs):
        return [
            f"{place} is not read. If it holds the table {table}, let its name begin with {table}, "
            f"or write {table} = {json.dumps(place, ensure_ascii=False)} under [files] in dax.toml."
        ]
    return []
