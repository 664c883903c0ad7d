"""Changes to the loading lines."""

from dataclasses import replace
from typing import Literal

from dax_model.problem.errors import InputError
from dax_model.problem.plant import Line
from flows.scenarios.changes import NewLine
from flows.scenarios.editing.edit import Edit, named, require_known, unused_ids


def remove_lines(edit: Edit, ids: list[str]) -> None:
    require_known("line", ids, [line.line_id for line in edit.plant.lines])
    kept = (line for line in edit.problem.lines if line.line_id not in ids)
    edit.change(f"without {named('line', ids)}", lines=kept)


def add_lines(edit: Edit, new_lines: list[NewLine]) -> None:
    lines = {line.line_id: line for line in edit.problem.lines}
    unused = unused_ids(
        "new", [line.line_id for line in edit.plant.lines] + [new.line_id for new in new_lines]
    )
    added = []
    for new in new_lines:
        if (line_id := new.line_id or next(unused)) in lines:
            raise InputError(f"There is a line {line_id!r} already. To replace it, remove it as well.")
        lines[line_id] = Line(line_id, **new.model_dump(exclude={"line_id"}))
        added.append(line_id + (f" (capacity {new.capacity})" if new.capacity > 1 else ""))
    edit.change(f"with {named('line', added)}", lines=lines.values())


def flush_min(edit: Edit, minutes: int | Literal["never"]) -> None:
    edit.change(
        "no line is flushed" if minutes == "never" else f"a line is flushed in {minutes} min",
        lines=(
            replace(line, flush_min=None if minutes == "never" else minutes) for line in edit.problem.lines
        ),
    )
