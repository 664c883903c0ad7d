"""For each alert, the buttons that end it."""

import re
from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from flows.board.snapshot import Snapshot
from flows.board.telling import ABOUT_A_SHEET
from flows.outputs.rows import AlertRow

_FIRST = ("contamination", "overdue_truck", "doubtful_report")
_ABOUT_FILES = re.compile(r" in actuals|^List it again|^To send it all the same")


class Button(NamedTuple):
    """It opens a dialog, searches for `target`, or calls a route of the plant with `answers`."""

    label: str
    does: Literal["open", "find", "post", "delete"]
    target: str
    answers: Mapping[str, object] = {}


class Shown(NamedTuple):
    kind: str
    detail: str
    buttons: list[Button]


def alerts_with_buttons(snapshot: Snapshot, now: int) -> list[Shown]:
    """Those about a sheet are left out: they stand with their driver, among those to tell."""
    alerts = [a for a in snapshot.view.alerts if a.kind not in (*ABOUT_A_SHEET, "entry_overtaken")]
    alerts.sort(key=lambda alert: _FIRST.index(alert.kind) if alert.kind in _FIRST else len(_FIRST))
    shown = [Shown(alert.kind, _without_advice(alert.detail), list(_buttons(alert, now))) for alert in alerts]
    for number, summary, conflict in snapshot.overtaken:
        buttons = [
            Button("Enter it again", "post", f"entries/{number}/again"),
            Button("The file is right", "delete", f"entries/{number}"),
        ]
        shown.append(Shown("entry_overtaken", f"This no longer counts: {summary}. {conflict}", buttons))
    return shown


def _without_advice(detail: str) -> str:
    """The buttons take the place of the sentences that say what to write in a file."""
    return " ".join(each for each in re.split(r"(?<=[.?]) ", detail) if not _ABOUT_FILES.search(each))


def _buttons(alert: AlertRow, now: int) -> Iterator[Button]:
    load = {"load": f"{alert.order_id}/{alert.load_no or 1}", "start": str(alert.load_start or "")}
    order = {"order_id": alert.order_id}
    has_started = alert.load_start is not None and alert.load_start < now
    if alert.kind == "doubtful_report" or (alert.kind == "contamination" and has_started):
        label = "It went…" if alert.kind == "doubtful_report" else "Correct the report…"
        yield Button(label, "open", "news/went", load | {"driver_id": alert.driver_id or ""})
        yield Button("It did not go", "post", "news/did_not_go", load)
        if "went out again" in alert.detail:
            yield Button("It was refused", "post", "news/refused", load)
        if alert.kind == "contamination":
            yield Button("What came before?", "find", str(load["load"]))
    elif alert.kind == "overdue_truck":
        yield Button("It is back", "post", "news/back", load)
        yield Button("It is late…", "open", "news/late", load)
    elif alert.kind == "too_risky":
        yield Button("Send it all the same", "post", "news/must_go", order)
    elif alert.kind == "order_missing":
        yield Button("It is cancelled", "post", "news/cancel", order)
        yield Button("It is still wanted", "post", "news/still_wanted", order)
    elif alert.kind in ("must_go_left_out", "order_changed"):
        yield Button(
            "Find room…" if alert.kind == "must_go_left_out" else "Open the trip…", "open", "load", load
        )
    else:
        yield Button("Plan again", "post", "replan")
