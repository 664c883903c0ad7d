"""Pandera, made to check everything, whatever the process has set for its other pipelines.

Import `pa` from here, and check a frame with `validated`.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec

import pandas as pd

__all__ = ["SchemaErrorReason", "SchemaErrors", "Series", "pa", "validated"]


@contextmanager
def _without_unusable_settings() -> Iterator[None]:
    """Pandera reads its variables as it is imported. With one of these values it works for nobody."""
    unusable = []
    if os.environ.get("PANDERA_VALIDATION_DEPTH") not in ("SCHEMA_ONLY", "DATA_ONLY", "SCHEMA_AND_DATA"):
        unusable.append("PANDERA_VALIDATION_DEPTH")
    if not find_spec("narwhals"):
        unusable.append("PANDERA_USE_NARWHALS_BACKEND")
    hidden = {name: os.environ.pop(name) for name in unusable if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _import_without(module: str, optional: str) -> None:
    """Import a module as if its optional dependency were not installed, unless that is already in use."""
    if optional in sys.modules:
        return
    sys.modules[optional] = None  # type: ignore[assignment]
    try:
        import_module(module)
    finally:
        del sys.modules[optional]


with _without_unusable_settings():
    import pandera.pandas as pa
    from pandera.backends.pandas.components import ColumnBackend
    from pandera.backends.pandas.container import DataFrameSchemaBackend
    from pandera.config import ValidationDepth, config_context
    from pandera.errors import SchemaErrorReason, SchemaErrors
    from pandera.typing import Series

# Where these are installed, Pandera spends over a second on importing them, and no check here needs them.
_import_without("pandera.typing.dask", "dask.dataframe")
_import_without("pandera.strategies.base_strategies", "hypothesis")


class _Frame(pd.DataFrame):
    """Pandera picks its backend by the frame's type, and a process may give plain frames to Narwhals."""

    @property
    def _constructor(self) -> type["_Frame"]:
        return _Frame


pa.DataFrameSchema.register_backend(_Frame, DataFrameSchemaBackend)
pa.Column.register_backend(_Frame, ColumnBackend)


def validated(schema: pa.DataFrameSchema, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows, if they pass. Otherwise `SchemaErrors` lists every failure."""
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        return pd.DataFrame(schema.validate(_Frame(rows), lazy=True, inplace=True))
