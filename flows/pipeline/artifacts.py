"""What a run shows in the Prefect UI. Each is Markdown, in which users' text stays text."""

import logging
import re
from base64 import b64encode
from collections.abc import Iterable, Sequence

import pandas as pd
from httpx import HTTPError
from prefect.artifacts import create_markdown_artifact

from dax_model.explain import LeftOut
from flows.pipeline.summary import Summary

_MOST_ROWS = 500

log = logging.getLogger("dax.prefect")


def show_summary(plant: str, summary: Summary) -> None:
    show_table(plant, "summary", "Summary", ("Figure", "Value"), summary.lines)
    if summary.by_driver:
        headers = ("Driver", "Change", "Load", "Was", "Is")
        show_table(plant, "changes", "What changed, by driver", headers, summary.by_driver)
    if summary.by_farm:
        farms = ("Farm", "Load", "Old arrival", "New arrival")
        show_table(plant, "arrivals", "What changed, by farm", farms, summary.by_farm)


def show_gantt(plant: str, svg: str) -> None:
    image = f"![The trips of each driver](data:image/svg+xml;base64,{b64encode(svg.encode()).decode()})"
    _create(plant, "gantt", "Gantt chart", image)


def show_left_out(plant: str, left_out: Iterable[LeftOut]) -> None:
    rows = [
        (each.load.name, each.load.customer_id, each.reason, each.detail)
        for each in sorted(left_out, key=lambda each: each.reason == "later_horizon")
    ]
    show_table(plant, "left-out", "Loads left out", ("Load", "Customer", "Reason", "Detail"), rows)


def show_rejected(plant: str, rejected: pd.DataFrame) -> None:
    cells = rejected[["file", "row_number", "column_name", "value", "problem"]].astype(object).fillna("")
    headers = ("File", "Row", "Column", "Value", "Problem")
    show_table(plant, "rejected-rows", "Rejected rows", headers, cells.to_numpy().tolist())


def show_table(
    plant: str, key: str, title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    lines = [
        headers,
        ["---"] * len(headers),
        *([_as_text(cell) for cell in row] for row in rows[:_MOST_ROWS]),
    ]
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    if len(rows) > _MOST_ROWS:
        table += f"\n\n{len(rows) - _MOST_ROWS:,} more are not shown."
    _create(plant, key, title, table if rows else "None.")


def _create(plant: str, key: str, title: str, markdown: str) -> None:
    slug = re.sub("[^a-z0-9]+", "-", plant.lower()).strip("-") or "plant"
    try:
        create_markdown_artifact(markdown, key=f"{slug}-{key}", description=title)
    except (HTTPError, ValueError) as error:  # A ValueError is an answer that is not Prefect's.
        reason = str(error).partition("\n")[0] or type(error).__name__
        log.warning(f"Prefect did not take the artifact '{title}': {reason}")


def _as_text(cell: object) -> str:
    """Escape whatever could start markup, a link or a new cell, and leave ids and numbers easy to search."""
    markup = r"[\\`*\[\]<>|&~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\."
    return re.sub(markup, lambda sign: f"&#{ord(sign[0])};", " ".join(str(cell).split()), flags=re.IGNORECASE)
