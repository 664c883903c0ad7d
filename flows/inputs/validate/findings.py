"""Everything that reading a plant finds to say, gathered so that it can be said at once."""

import json
import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from dax_model.problem.errors import InputError
from dax_model.problem.wording import counted
from flows.inputs.ingest.caution import Caution

SHOWN_PROBLEMS = 100

_SHOWN_ROWS = 5
_ABOUT_A_FILE = re.compile(r"([^:,]+\.\w+(?:\[[^]]*])?): ")

log = logging.getLogger("dax.intake")


class Rejection(NamedTuple):
    """A problem in a row, or, with no row number, in a whole file."""

    file: str
    row_number: int | None
    column_name: str | None
    value: str | None
    problem: str


class Doubt(NamedTuple):
    """An unread column that may change the plan. `column` is the one that it may stand for.

    It `is_alarming` if its header or its values speak of something that a plan must heed.
    """

    header: str
    column: str | None
    evidence: str = ""
    advice: str = ""
    is_alarming: bool = True

    @property
    def is_plain(self) -> bool:
        """Whether no more is known than that the column is not read."""
        return not (self.column or self.advice)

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


def warnings_of(doubts: list[Doubt], file: str, table: str) -> list[str]:
    """A warning for each doubt, but one for all the plain ones."""
    warnings = [
        (str if doubt.is_alarming else Caution)(doubt.describe(file, table))
        for doubt in doubts
        if not doubt.is_plain
    ]
    if plain := [doubt.header for doubt in doubts if doubt.is_plain]:
        subject = (
            f"column {shown(plain[0])} is" if len(plain) == 1 else f"columns {listed(map(shown, plain))} are"
        )
        warnings.append(
            Caution(
                f"{file}: the {subject} not read, and may matter to the plan. Under [columns.{table}] in "
                f"dax.toml, name the column of {table} that it stands for, or write "
                f"ignore = [{', '.join(map(as_toml, plain))}]."
            )
        )
    return warnings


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
    """`stops` end the run. `warnings` end it only under --strict. `notes` say how the files were taken.

    A warning that is a `Caution` counts there only if the plant `refuses_cautions`.
    """

    rejections: list[Rejection] = field(default_factory=list)
    stops: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: list[FileColumns] = field(default_factory=list)
    broken_tables: set[str] = field(default_factory=set)
    refuses_cautions: bool = False

    def refuse_file(self, table: str, file: str, problem: str, column: str | None = None) -> None:
        self.broken_tables.add(table)
        self.rejections.append(Rejection(file, None, column, None, problem))
        if (stop := f"{file} cannot be used.") not in self.stops:
            self.stops.append(stop)

    def raise_stops(self, *, strict: bool) -> None:
        """Raise `InvalidInput` if the run must stop."""
        if strict and (problems := len(self.rejections) + len(self.strict_warnings)):
            self.stops.append(
                f"With --strict any problem stops the run: {counted(problems, 'problem')} found."
            )
        if self.stops:
            raise InvalidInput(self)

    def log(self) -> None:
        """Log the notes, the warnings, and last, where they are seen best, the rejected rows."""
        for note in self.notes:
            log.info("%s", note)
        for warning in once_each(self.warnings):
            log.warning("%s", warning)
        if self.rejections:
            rows = counted(count_rows(self.rejected), "input row")
            lines = "\n  ".join(describe(self.rejected, SHOWN_PROBLEMS))
            log.warning(
                "%s REJECTED and not used. A stored version, if there is one, stays.\n  %s", rows, lines
            )

    @property
    def strict_warnings(self) -> list[str]:
        """Those that stop --strict."""
        return [each for each in self.warnings if self.refuses_cautions or not isinstance(each, Caution)]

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
        super().__init__("\n".join([*lines, *(f"  {warning}" for warning in once_each(findings.warnings))]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.findings,)


def describe(rejected: pd.DataFrame, limit: int | None = None) -> list[str]:
    """A line for each cause: file, row, column, value, and what to do. Further rows are counted."""
    causes: dict[object, list[Rejection]] = {}
    cells = rejected.astype(object).where(rejected.notna(), None)
    for one in map(Rejection._make, cells.itertuples(index=False)):
        column = None if "under [" in one.problem else one.column_name  # A word has one meaning in all.
        cause = one if one.row_number is None else (one.file, column, _without_particulars(one))
        causes.setdefault(cause, []).append(one)
    lines = [_describe_cause(*own) for own in islice(causes.values(), limit)]
    if len(causes) > len(lines):
        lines.append(f"... and {len(causes) - len(lines):,} more. `dax validate` lists them all.")
    return lines


def _without_particulars(one: Rejection) -> str:
    """The problem without the row's own value, and without the ids and numbers that it names."""
    problem, value = one.problem, (one.value or "").strip()
    if value and value in problem:
        problem = "".join(re.split(rf"(?<!\w){re.escape(value)}(?!\w)", problem))
    return " ".join(word for word in problem.split() if word.isalpha())


def _describe_cause(first: Rejection, *others: Rejection) -> str:
    place = [first.file]
    if first.row_number is not None:
        place.append(f"row {first.row_number}")
        place += [f"column {first.column_name}"] if first.column_name else []
        place += [f"value {shown(first.value)}"] if first.value else []
    line = f"{', '.join(place)}: {first.problem}"
    if not others:
        return line
    # Each value shows once before any shows twice.
    by_value = {one.value: one for one in reversed(others) if one.value != first.value}
    sample = sorted(islice(dict.fromkeys([*reversed(by_value.values()), *others]), _SHOWN_ROWS))
    rows = dict.fromkeys(
        f"{one.row_number}" + (f" ({shown(one.value)})" if one.value and one.value != first.value else "")
        for one in sample
    )
    more = counted(
        len(others),
        "more cell" if any(one.column_name != first.column_name for one in others) else "more row",
    )
    if all(one.row_number == first.row_number and one.value == first.value for one in others):
        return f"{line} Likewise {more} of this row."
    return f"{line} Likewise {more}: row {', '.join(rows)}{', ...' * (len(others) > len(sample))}"


def once_each(warnings: Iterable[str]) -> list[str]:
    """The warnings, with one for all the files of which the same is said."""
    files: dict[str, list[str]] = {}
    for warning in warnings:
        found = _ABOUT_A_FILE.match(warning)
        files.setdefault(warning[found.end(1) :] if found else warning, []).append(found[1] if found else "")
    return [listed(own, 3) + text for text, own in files.items()]


def count_rows(rejected: pd.DataFrame) -> int:
    return len(rejected[["file", "row_number"]].dropna().drop_duplicates())


def shown(value: str) -> str:
    return repr(value if len(value) <= 80 else f"{value[:77]}...")


def as_toml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def listed(things: Iterable[object], most: int = 8) -> str:
    words = list(dict.fromkeys(map(str, things)))
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
