"""The rows of one table, from all of its files, on their way from text to values."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flows.intake.cells import BadCell, numbers, words
from flows.intake.columns import Table
from flows.intake.config import PlantConfig
from flows.intake.conventions import Style
from flows.intake.findings import Findings, Rejection, listed
from flows.intake.references import Known
from flows.intake.sources import Source
from flows.intake.tables import conform
from schemas.inputs import row_faults

Where = np.ndarray | pd.Series


class Rows:
    """A row is known by its position. `values` is there after `check`; `bad` marks the rejected rows."""

    values: pd.DataFrame

    def __init__(
        self, table: Table, sources: Sequence[tuple[Source, Style]], config: PlantConfig, findings: Findings
    ) -> None:
        self.table, self.config, self.findings = table, config, findings
        self.sources = [source for source, _ in sources]
        sizes = [len(source.row_numbers) for source in self.sources]
        self.source_of = np.repeat(np.arange(len(sizes)), sizes)
        self.bad = np.zeros(len(self), dtype=bool)
        self._starts = np.cumsum([0, *sizes])
        self._garbled = self.bad.copy()
        self._faulty = {name: self.bad.copy() for name in table.names}
        self._styles: dict[Style, np.ndarray] = {}
        for number, (source, style) in enumerate(sources):
            own = slice(*self._starts[number : number + 2])
            self._styles.setdefault(style, np.zeros(len(self), dtype=bool))[own] = True
            for column in source.missing:  # Said once for the file, and not again for each row.
                self.bad[own] = self._faulty[column][own] = True
            for position, problem in source.garbled.items():
                self._refuse_whole(own.start + position, problem)

    def __len__(self) -> int:
        return len(self.source_of)

    def place(self, at: int) -> str:
        source, position = self._locate(at)
        return f"{source.raw.file}, row {source.row_numbers[position]}"

    def places(self, where: np.ndarray) -> str:
        return listed(map(self.place, np.flatnonzero(where).tolist()), 3)

    def reject(self, where: Where, column: str, problem: str | Callable[[int], str]) -> None:
        """Reject the rows of a mask, or at some positions. A cell is blamed only for its first problem."""
        where = np.asarray(where)
        positions = np.flatnonzero(where) if where.dtype == bool else where
        positions = positions[~(self._faulty[column][positions] | self._garbled[positions])]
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
        if not any(column in source.cells for source in self.sources):
            return values, codes
        cells = self._cells(column)
        problems: dict[int, str] = {}
        for style, in_style in self._styles.items():
            chosen = in_style & where
            own_codes, distinct = pd.factorize(cells[chosen])
            codes[chosen] = own_codes + len(values)
            for cell in distinct:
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

    def texts(self, column: str, reader: Callable[[str], str | None] = words.read_id) -> pd.Series:
        """A column of ids, or of what `reader` makes of its cells."""
        values, codes = self.read(column, lambda text, _: reader(text), is_text=reader is words.read_id)
        return pd.Series(pd.array(values, dtype="str").take(codes))

    def labels(self, column: str) -> pd.Series:
        """Free text that no plan depends on, so that nothing in it rejects a row."""
        return pd.Series([words.read_label(cell) for cell in self._cells(column)], dtype="str")

    def load_types(self, column: str) -> pd.Series:
        return self.texts(column, partial(words.read_load_type, own_words=self.config.load_types))

    def numbers(self, column: str, reader: Callable[..., float] = numbers.read_number) -> pd.Series:
        settled = self.config.decimal is not None
        values, codes = self.read(
            column, lambda text, style: reader(text, style.decimal_marks, settled=settled)
        )
        return pd.Series(np.array(values, dtype=float)[codes])

    def counts(self, column: str) -> pd.Series:
        return self.numbers(column, numbers.read_count)

    def durations(self, column: str) -> pd.Series:
        def read(text: str, style: Style) -> int:
            settled, in_hours = self.config.decimal is not None, column in style.columns_in_hours
            return numbers.read_duration(text, style.decimal_marks, settled=settled, in_hours=in_hours)

        values, codes = self.read(column, read)
        return pd.Series(np.array(values, dtype=float)[codes])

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
        self.values = conform(columns, self.table.model)
        targets = {column: known for column, known in (references or {}).items() if known.is_whole}
        ids = {column: known.among(self.values[column]) for column, known in targets.items()}
        for rows, column, problem in row_faults(self.table.model, self.values, ids):
            cells = self.values[column].to_numpy()
            if may_lack is not None and column != self.table.names[0]:
                rows = rows[~(may_lack.to_numpy() & pd.isna(cells))[rows]]
            self.reject(rows.to_numpy(), column, problem or partial(_unknown, targets[column], cells))

    def known(self, noun: str, table: pd.DataFrame) -> Known:
        """The ids of `table`, which these rows went into, for the tables that point to it."""
        name = self.table.names[0]
        rejected = self.values[name][self.bad].dropna()
        return Known(
            noun,
            self.table.name,
            table[name],
            {identifier: self.place(at) for at, identifier in zip(rejected.index, rejected, strict=True)},
            is_whole=self.table.name not in self.findings.broken_tables,
        )

    def readable(self, where: Where) -> pd.DataFrame:
        """Those rows, with nothing in the cells that cannot be trusted."""
        if not (where := np.asarray(where)).any():
            return self.values.iloc[:0]
        doubted = {
            name: (self._faulty[name] | (self._garbled & (name != self.table.names[0])))[where]
            for name in self.values.columns
        }
        return pd.DataFrame({name: self.values[name][where].mask(doubt) for name, doubt in doubted.items()})

    def _cells(self, column: str) -> np.ndarray:
        cells = np.full(len(self), "", dtype=object)
        for source, start in zip(self.sources, self._starts, strict=False):
            cells[start : start + len(source.row_numbers)] = source.cells.get(column, "")
        return cells

    def _locate(self, at: int) -> tuple[Source, int]:
        number = self.source_of[at]
        return self.sources[number], at - self._starts[number]

    def _record(self, at: int, column: str, problem: str) -> None:
        source, position = self._locate(at)
        value = source.cells[column][position] if column in source.cells else None
        header, number = source.headers.get(column, column), int(source.row_numbers[position])
        self.findings.rejections.append(Rejection(source.raw.file, number, header, value, problem))

    def _refuse_whole(self, at: int, problem: str) -> None:
        source, position = self._locate(at)
        number = int(source.row_numbers[position])
        cells = source.raw.cells.to_numpy()[source.raw.cells.index.get_loc(number)]
        delimiter = source.raw.dialect.delimiter or ""
        text = delimiter.join(cells).rstrip(delimiter)
        self.findings.rejections.append(Rejection(source.raw.file, number, None, text, problem))
        self.bad[at] = self._garbled[at] = True


def _unknown(known: Known, cells: np.ndarray, at: int) -> str:
    return known.explain(cells[at])
