"""Orders whose items follow on rows of their own, which leave out what the first row has said."""

import re
from dataclasses import replace

import pandas as pd

from flows.inputs.cells import BadCell
from flows.inputs.cells.words import read_word
from flows.inputs.ingest.config import PlantConfig
from flows.inputs.validate.findings import Findings, listed, shown
from flows.inputs.validate.sources import KEPT, Source
from schemas.tables import squeeze
from schemas.tables.vocabulary import PRODUCT

_OWN = ("item", "loads", "quantity", "delivered_quantity")
_OWN_IF_EVER_GIVEN = ("load_type", "status", "is_cancelled")
_CANCELLED = {"status": "cancelled", "is_cancelled": "yes"}


def complete_item_rows(source: Source, config: PlantConfig, findings: Findings) -> Source:
    """A row with an item but no customer continues the order above, and takes its empty cells from there.

    A row with no item that items follow is only their heading.
    """
    if not source.missing and "item" not in source.cells:
        source = _with_numbered_lines(source, findings)
    if "item" not in source.cells or source.missing:
        return source
    cells = source.cells.apply(lambda column: column.mask(column.str.strip() == ""))
    is_garbled = cells.index.isin(list(source.garbled))
    ids, has_item = cells["order_id"].str.strip(), cells["item"].notna()
    continues = (
        has_item & cells["customer_id"].isna() & (ids.isna() | (ids == ids.ffill().shift())) & ~is_garbled
    )
    if not continues.any():
        return source
    order = pd.Series(~continues.to_numpy(), cells.index).cumsum()
    continues &= ~order.isin(order[is_garbled])
    optional = [name for name in cells if name in _OWN_IF_EVER_GIVEN or str(name).startswith(KEPT)]
    own = [*_OWN, *(name for name in optional if cells[name][continues].notna().any())]
    shared = [name for name in cells if name not in own]
    cells.loc[continues, shared] = cells[shared].groupby(order).ffill()[continues]
    under_an_item = continues & has_item.groupby(order).transform("first")
    for name in _CANCELLED:
        if name in shared:
            _warn_of_shared_cancellation(source, name, cells[name][under_an_item].dropna(), config, findings)
    is_heading = ~has_item & continues.shift(-1, fill_value=False)
    return replace(source, cells=cells[~is_heading].fillna(""))


def _with_numbered_lines(source: Source, findings: Findings) -> Source:
    """Number the lines of the orders that have several, in a file with no column item.

    A further line names its goods. It leaves the order and the customer empty, or repeats them for
    another product. A row with nothing but a number may be a total.
    """
    cells = source.cells
    products = [name for name in cells if re.fullmatch(PRODUCT, squeeze(str(name).removeprefix(KEPT)))]
    ids, customers = cells["order_id"].str.strip(), cells["customer_id"].str.strip()
    if not (ids == "").any() and not (products and ids.duplicated().any()):
        return source
    goods = cells[[*products, *(["load_type"] if "load_type" in cells else [])]]
    names_goods = (goods.apply(lambda column: column.str.strip()) != "").any(axis=1)
    has_size = (cells[[name for name in ("quantity", "loads") if name in cells]] != "").any(axis=1)
    numbers = ids.mask(ids == "").ffill()
    is_bare = (ids == "") & (customers == "") & numbers.notna() & names_goods & has_size
    is_line = ((ids != "") | is_bare) & ~cells.index.isin(list(source.garbled))
    has_lines = is_bare.groupby(numbers).transform("any")
    if products:
        of_order = pd.DataFrame({"customer": customers, "product": cells[products[0]]})[is_line].groupby(
            numbers
        )
        counts = of_order.transform("nunique").reindex(cells.index)
        sizes = is_line.groupby(numbers).transform("sum")
        is_whole = (has_size | ~is_line).groupby(numbers).transform("all")
        has_lines |= (sizes > 1) & (counts["product"] == sizes) & (counts["customer"] == 1) & is_whole
    if not (is_item := has_lines.fillna(False).astype(bool) & is_line).any():
        return source
    items = is_item.groupby(numbers).cumsum().fillna(0).astype(int).astype("str").where(is_item, "")
    findings.notes.append(
        f"{source.raw.file}: the lines of order {listed(numbers[is_item])} have no numbers, and become the "
        "items 1, 2 and so on. Keep their order in later files, or number them in a column item."
    )
    return replace(source, cells=cells.assign(item=items))


def _warn_of_shared_cancellation(
    source: Source, name: str, taken: pd.Series, config: PlantConfig, findings: Findings
) -> None:
    """If first items are only ever marked as cancelled, a mark may be meant for that item alone.

    `taken` has the cells that later items took from the first.
    """
    words = source.table[name].words
    assert words
    try:
        meanings = {
            read_word(cell.strip(), words, config.words.get(words.section, {})) for cell in taken.unique()
        }
    except BadCell:  # Those rows are rejected.
        return
    if meanings == {_CANCELLED[name]}:
        findings.warnings.append(
            f"{source.raw.file}: an order's first item is cancelled, and {shown(source.headers[name])} is "
            f"empty for its other items. They are taken as cancelled too (row {listed(taken.index)}). "
            "Fill in that column for each item."
        )
