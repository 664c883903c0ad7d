"""What the page says about a load that is left out: why, and what would help."""

from datetime import date

from flows.outputs.rows import UnassignedRow

_WITHOUT_A_SUGGESTION = {
    "too_risky": "Pin it, or make it urgent, to send it all the same",
    "own_rule": "Change the plant's own rules",
    "fits_now": "Plan again with --from now",
    "later_horizon": "Nothing yet: a later run tries it",
    "on_hold": "Release the order",
    "not_needed": "Nothing: it need not go",
}


def why(load: UnassignedRow, day: date | None) -> str:
    """The detail without the suggestion, which has its own column, and without the date of `day`."""
    detail = load.detail.replace(f" It {load.suggestion}.", "")
    return detail.replace(f" {day} ", " ") if day else detail


def what_would_help(load: UnassignedRow, loads_alike: int) -> str:
    if load.suggestion:
        return ("One fits" if loads_alike > 1 else "Fits") + load.suggestion.removeprefix("fits")
    return _WITHOUT_A_SUGGESTION.get(load.reason, "No one small change is enough")
