"""The rows of one table, from all of its files, on their way from text to values."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flows.inputs.cells import BadCell, words
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.validate.conventions import Style
from flows.inputs.validate.findings import Findings, Rejection, listed
from flows.inputs.validate.references import Known
from flows.inputs.validate.sources import Source
from schemas.tables import Table
from schemas.tables.models import column_types, row_faults

Where = np.ndarray | pd.Series


class Rows:
    """A row is known by its position. `values` is there after `check`; `bad` marks the rejected rows."""

    values: pd.DataFrame

    def __init__(
        self, table: Table, sources: Sequence[tuple[Source, Style]], config: PlantConfig, findings: Findings
    ) -> None:
        self.table, self.config, self.findings = table, config, findings
        self.sources = [source for source, _ in sources]
        sizes = [len(source.cells) for source in self.sources]
        self.source_of = np.repeat(np.arange(len(sizes)), sizes)
        self.bad = np.zeros(len(self), dtype=bool)
        self._starts = np.cumsum([0, *sizes])
        self.is_garbled = self.bad.copy()
        self._faulty = {name: self.bad.copy() for name in table.names}
        self.styles: dict[Style, np.ndarray] = {}
        for number, (source, style) in enumerate(sources):
            own = slice(*self._starts[number : number + 2])
            self.styles.setdefault(style, np.zeros(len(self), dtype=bool))[own] = True
            for column in source.missing:  # Said once for the file, and not again for each row.
                self.bad[own] = self._faulty[column][own] = True
            for row_number, (text, problem) in source.garbled.items():
                findings.rejections.append(Rejection(source.raw.file, row_number, None, text, problem))
            for column in ("shift_start", "shift_end") if source.refused is not False else ():
                self.bad[own] = self._faulty[column][own] = source.refused
            self.is_garbled[own] = source.cells.index.isin(list(source.garbled))
        self.bad |= self.is_garbled

    def __len__(self) -> int:
        return len(self.source_of)

    def place(self, at: int) -> str:
        source, position = self._locate(at)
        return f"{source.raw.file}, row {source.cells.index[position]}"

    def places(self, where: np.ndarray) -> str:
        numbers: dict[str, list[int]] = {}
        for source, position in map(self._locate, np.flatnonzero(where).tolist()):
            numbers.setdefault(source.raw.file, []).append(source.cells.index[position])
        return listed((f"{file}, row {listed(own, 5)}" for file, own in numbers.items()), 3)

    def reject(self, where: Where, column: str, problem: str | Callable[[int], str]) -> None:
        """Reject the rows of a mask, or at some positions. A cell is blamed only for its first problem."""
        where = np.asarray(where)
        positions = np.flatnonzero(where) if where.dtype == bool else where
        positions = positions[~(self._faulty[column][positions] | self.is_garbled[positions])]
        self.bad[positions] = self._faulty[column][positions] = True
        for at in positions.tolist():
            self._record(at, column, problem if isinstance(problem, str) else problem(at))

    def reject_conflict(self, at: int, problem: str) -> None:
        """Reject a row whose cells are all readable."""
        self.bad[at] = True
        self._record(at, self.table.names[0], problem)

    def excuse(self, where: np.ndarray, column: str, cause: str) -> None:
        """Say nothing about cells that are unusable only because the row's cell in `cause` is."""
        self._faulty[column] |= where & self._faulty[cause]

    def read(
        self,
        column: str,
        reader: Callable[[str, Style], Any],
        *,
        is_text: bool = False,
        where: Where | bool = True,
    ) -> tuple[list[Any], np.ndarray]:
        """Read each distinct cell once: the values (None if empty or bad), and which one each row has."""
        values: list[Any] = [None]
        codes = np.zeros(len(self), dtype=np.intp)
        if not self.has(column) or not np.any(where):
            return values, codes
        cells = self.cells(column).array
        problems: dict[int, str] = {}
        for style, in_style in self.styles.items():
            chosen = in_style & where
            own_codes, distinct = pd.factorize(cells[chosen])
            codes[chosen] = own_codes + len(values)
            for cell in distinct.tolist():
                value = None
                if text := words.tidy(cell, is_text=is_text):
                    try:
                        value = reader(words.without_error(text), style)
                    except BadCell as error:
                        problems[len(values)] = str(error)
                values.append(value)
        if problems:
            self.reject(np.isin(codes, list(problems)), column, lambda at: problems[codes[at]])
        return values, codes

    def has(self, column: str) -> bool:
        return any(column in source.cells for source in self.sources)

    def cells(self, column: str) -> pd.Series:
        """The text of a column, which is empty in the files that lack it."""
        parts = [
            source.cells[column] if column in source.cells else pd.Series("", source.cells.index, "str")
            for source in self.sources
        ]
        return pd.concat(parts, ignore_index=True)

    def files(self) -> pd.Series:
        """The file of each row."""
        return pd.Series(pd.array([each.raw.file for each in self.sources], dtype="str").take(self.source_of))

    def check(
        self,
        columns: Mapping[str, pd.Series],
        references: Mapping[str, Known] | None = None,
        *,
        may_lack: pd.Series | None = None,
    ) -> None:
        """Take `columns` as the values, and reject the rows that the table's model finds at fault.

        The rows of `may_lack` need nothing but their id.
        """
        types = column_types(self.table)
        self.values = pd.DataFrame({name: columns[name].astype(types[name]) for name in types})
        targets = {column: known for column, known in (references or {}).items() if known.is_whole}
        ids = {column: known.among(self.values[column]) for column, known in targets.items()}
        for rows, column, problem in row_faults(self.table, self.values, ids):
            cells = self.values[column].array
            if may_lack is not None and column != self.table.names[0]:
                rows = rows[~(may_lack.to_numpy() & pd.isna(cells))[rows]]
            self.reject(rows.to_numpy(), column, problem or partial(_unknown, targets[column], cells))

    def rejected_ids(self) -> dict[str, str]:
        """The place of each rejected row, by its id."""
        rejected = self.values[self.table.names[0]][self.bad].dropna()
        return {identifier: self.place(at) for at, identifier in zip(rejected.index, rejected, strict=True)}

    def readable(self, where: Where) -> pd.DataFrame:
        """Those rows, with nothing in the cells that cannot be trusted."""
        if not (where := np.asarray(where)).any():
            return self.values.iloc[:0]
        doubted = {
            name: (self._faulty[name] | (self.is_garbled & (name != self.table.names[0])))[where]
            for name in self.values.columns
        }
        return pd.DataFrame({name: self.values[name][where].mask(doubt) for name, doubt in doubted.items()})

    def _locate(self, at: int) -> tuple[Source, int]:
        number = self.source_of[at]
        return self.sources[number], at - self._starts[number]

    def _record(self, at: int, column: str, problem: str) -> None:
        source, position = self._locate(at)
        value = source.cells[column].iloc[position] if column in source.cells else None
        header, number = source.headers.get(column, column), int(source.cells.index[position])
        self.findings.rejections.append(Rejection(source.raw.file, number, header, value, problem))


def _unknown(known: Known, cells: Any, at: int) -> str:
    return known.explain(cells[at])
