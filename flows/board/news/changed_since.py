"""Several people share the board, so news is refused if its subject has changed since its sender looked."""

from flows.board.news.kinds import Answers, Kind, Situation, load_key
from flows.board.plant import Conflict
from flows.warehouse.journal import Line

_REMEDY = "Look again, and repeat it if it still holds."
_MOVES = """SELECT "now" FROM plan_changes, incoming
    WHERE run_id > seen AND order_id = id AND load_no = number AND change <> 'instructions'
    ORDER BY run_id DESC, "now" NULLS LAST LIMIT 1"""


def refuse_if_changed(
    situation: Situation, kind: Kind, answers: Answers, run_id: int | None, entry_id: int | None
) -> None:
    """`run_id` and `entry_id` are the latest that the sender had seen. A script may give neither."""
    if kind.subject is None:
        return
    name = answers[kind.subject]
    cells: dict[str, str] = {kind.subject: name}
    if kind.subject == "load":
        order_id, load_no = load_key(name)
        cells = {"order_id": order_id, "load_no": str(load_no)}
    for line in reversed(situation.plant.journal.after(entry_id) if entry_id is not None else ()):
        if _is_about(line, cells):
            raise Conflict(f"{line.entered_by} has just entered this: {line.summary}. {_REMEDY}")
    if kind.subject == "load" and run_id is not None:
        for row in situation.rows(_MOVES, seen=run_id, id=order_id, number=load_no):
            place = f"It is now with {row['now']}" if row["now"] else "It is no longer planned"
            place = place.replace(f" {situation.clock.day(situation.now)} ", " ")
            raise Conflict(f"{name} has changed since you looked. {place}. {_REMEDY}")


def _is_about(line: Line, cells: dict[str, str]) -> bool:
    """A report or a pin names a driver, but is news of its load."""
    (first, name), given = next(iter(cells.items())), line.given
    if line.kind != "entry" or ("order_id" in given) != (first == "order_id"):
        return False
    return given.get(first) == name and all(
        given.get(column, value) == value for column, value in cells.items()
    )
