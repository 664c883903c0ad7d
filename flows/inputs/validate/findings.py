"""Everything that reading a plant finds to say, gathered so that it can be said at once."""

import json
import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from dax_model.problem.errors import InputError
from dax_model.problem.wording import counted

SHOWN_PROBLEMS = 100

log = logging.getLogger("dax.intake")


class Rejection(NamedTuple):
    """A problem in a row, or, with no row number, in a whole file."""

    file: str
    row_number: int | None
    column_name: str | None
    value: str | None
    problem: str


class Doubt(NamedTuple):
    """An unread column that may change the plan. `column` is the one that it may stand for."""

    header: str
    column: str | None
    evidence: str = ""
    advice: str = ""

    def describe(self, file: str, table: str) -> str:
        section, header = f"under [columns.{table}] in dax.toml", as_toml(self.header)
        evidence = f", but {self.evidence}" if self.evidence else ""
        found = f"{file}: the column {shown(self.header)} is not read{evidence}."
        if self.column is None:
            return f"{found} {self.advice}. If it does not matter, write ignore = [{header}] {section}."
        capacity = ", in the unit of truck_capacity" * (self.column == "quantity")
        return (
            f"{found} Is it {self.column}? Then write {self.column} = {header} {section}{capacity}; "
            f"if not, ignore = [{header}]."
        )


class FileColumns(NamedTuple):
    """How a file's headers were taken. `read` has the header of each column that is there."""

    file: str
    table: str
    rows: int
    read: dict[str, str]
    kept: list[str]
    unread: list[str]
    doubts: list[Doubt]


@dataclass
class Findings:
    """`stops` end the run. `warnings` end it only under --strict. `notes` say how the files were taken."""

    rejections: list[Rejection] = field(default_factory=list)
    stops: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: list[FileColumns] = field(default_factory=list)
    broken_tables: set[str] = field(default_factory=set)

    def refuse_file(self, table: str, file: str, problem: str, column: str | None = None) -> None:
        self.broken_tables.add(table)
        self.rejections.append(Rejection(file, None, column, None, problem))
        if (stop := f"{file} cannot be used.") not in self.stops:
            self.stops.append(stop)

    def raise_stops(self, *, strict: bool) -> None:
        """Raise `InvalidInput` if the run must stop."""
        if strict and (problems := len(self.rejections) + len(self.warnings)):
            self.stops.append(
                f"With --strict any problem stops the run: {counted(problems, 'problem')} found."
            )
        if self.stops:
            raise InvalidInput(self)

    def log(self) -> None:
        """Log the notes, the warnings, and last, where they are seen best, the rejected rows."""
        for note in self.notes:
            log.info("%s", note)
        for warning in self.warnings:
            log.warning("%s", warning)
        if self.rejections:
            rows = counted(count_rows(self.rejected), "input row")
            lines = "\n  ".join(describe(self.rejected, SHOWN_PROBLEMS))
            log.warning(
                "%s REJECTED and not used. A stored version, if there is one, stays.\n  %s", rows, lines
            )

    @property
    def rejected(self) -> pd.DataFrame:
        """The problems by file and row, those of whole files first."""
        ordered = sorted(
            dict.fromkeys(self.rejections),
            key=lambda one: (bool(one.row_number), one.file, one.row_number or 0),
        )
        types = dict.fromkeys(Rejection._fields, "str") | {"row_number": "Int64"}
        return pd.DataFrame(ordered, columns=list(types)).astype(types)


class InvalidInput(InputError):
    """The inputs cannot be used. The text has the reasons and the first problems; `rejected` has them all."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.rejected = findings.rejected
        lines = [*findings.stops, *(f"  {line}" for line in describe(self.rejected, SHOWN_PROBLEMS))]
        super().__init__("\n".join([*lines, *(f"  {warning}" for warning in findings.warnings)]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.findings,)


def describe(rejected: pd.DataFrame, limit: int | None = None) -> list[str]:
    """A line for each problem: file, row, column, value, and what to do."""
    lines = []
    for file, row, column, value, problem in rejected.iloc[:limit].itertuples(index=False):
        place = [file]
        if pd.notna(row):
            place.append(f"row {row}")
            place += [f"column {column}"] if pd.notna(column) else []
            place += [f"value {shown(value)}"] if pd.notna(value) and value else []
        lines.append(f"{', '.join(place)}: {problem}")
    if len(rejected) > len(lines):
        lines.append(f"... and {len(rejected) - len(lines):,} more. `dax validate` lists them all.")
    return lines


def count_rows(rejected: pd.DataFrame) -> int:
    return len(rejected[["file", "row_number"]].dropna().drop_duplicates())


def shown(value: str) -> str:
    return repr(value if len(value) <= 80 else f"{value[:77]}...")


def as_toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def listed(things: Iterable[object], most: int = 8) -> str:
    words = list(dict.fromkeys(map(str, things)))
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
