"""News of a driver, a truck or a line."""

from collections.abc import Callable, Iterable
from typing import Any

from dax_model.problem.clock import DAY_MIN, Minute
from dax_model.problem.errors import InputError
from flows.board.news.kinds import Answers, Field, Kind, Situation
from flows.inputs.desk import Action, Entry
from flows.outputs.names import natural_order

_ROWS_OF_THE_SHIFT = """SELECT r.* FROM shift_rows r, (
    SELECT s.* FROM shifts s, incoming WHERE s.driver_id = id AND shift_end + INTERVAL 2 HOURS > $now
    ORDER BY shift_start <= $now DESC, abs(epoch(shift_start) - epoch($now)) LIMIT 1) s
    WHERE r.driver_id = s.driver_id AND r.shift_start < s.shift_end AND r.shift_end > s.shift_start
    ORDER BY r.shift_end, r.shift_start"""
_BUILD_OF_A_TRUCK = """SELECT capacity, compartments, skills, cleanout_min FROM trucks, incoming
    WHERE truck_id = id"""
_SAME_TERMS = (
    "weight",
    "skills",
    "overtime_min",
    "hired",
    "cost_per_hour",
    "cost_per_trip",
    "overtime_per_hour",
)


def _named(names: Iterable[str | None]) -> dict[str, str]:
    return {name: name for name in sorted(set(filter(None, names)), key=natural_order)}


def _drivers(situation: Situation) -> dict[str, str]:
    return _named(shift.driver_id for shift in situation.view.shifts if shift.end + 120 > situation.now)


def _trucks(situation: Situation) -> dict[str, str]:
    view = situation.view
    return _named([*(truck.truck_id for truck in view.trucks), *(shift.truck_id for shift in view.shifts)])


def _lines(situation: Situation) -> dict[str, str]:
    return _named(line.line_id for line in situation.view.lines)


def _shift(situation: Situation, answers: Answers) -> list[dict[str, Any]]:
    """The rows of the driver's shift that is under way, just over or next, in the order of their ends."""
    if not (rows := situation.rows(_ROWS_OF_THE_SHIFT, id=answers["driver_id"])):
        raise InputError(f"{answers['driver_id']} has no shift to come.")
    return rows


def _if_on_the_roster(
    form: Callable[[Situation, Answers], list[Field]],
) -> Callable[[Situation, Answers], list[Field] | None]:
    return lambda situation, answers: (
        form(situation, answers) if answers["driver_id"] in _drivers(situation) else None
    )


def _free_from(situation: Situation, column: str, name: str) -> Minute:
    """Now, or when the trip that is under way ends. An absence that began during it would put it in doubt."""
    trips = (a for a in situation.view.trips if getattr(a, column) == name and a.state != "not_started")
    ends = (
        a.load_end if column == "line_id" else a.return_time for a in trips if a.load_start < situation.now
    )
    return max([situation.now, *ends])


def _period(situation: Situation, answers: Answers) -> tuple[dict[str, str], str]:
    start = situation.time_of(answers.get("from", ""))
    end = situation.time_of(answers["until"], after=start)
    words = f"from {situation.said(start)} " * (start != situation.now) + f"until {situation.said(end)}"
    return {"start": situation.cell(start), "end": situation.cell(end)}, words


def _period_form(situation: Situation, label: str, start: Minute, end: Minute) -> list[Field]:
    return [
        situation.time_field("from", f"{label} from", start, with_date=True),
        situation.time_field("until", "until", end, with_date=True),
    ]


def _sick_form(situation: Situation, answers: Answers) -> list[Field]:
    rows, start = _shift(situation, answers), _free_from(situation, "driver_id", answers["driver_id"])
    end = max(rows[-1]["shift_end"] + (rows[-1]["overtime_min"] or 0), start + 60)
    return _period_form(situation, "Is sick or away", start, end)


def _sick(situation: Situation, answers: Answers) -> Action:
    period, words = _period(situation, answers)
    cells = {"driver_id": answers["driver_id"], **period, "reason": answers.get("reason") or "sick"}
    return Action([Entry("absences", cells)], f"{answers['driver_id']} is sick or away {words}")


def _stay_form(situation: Situation, answers: Answers) -> list[Field]:
    return [situation.time_field("until", "Can stay until", _shift(situation, answers)[-1]["shift_end"] + 60)]


def _stay(situation: Situation, answers: Answers) -> Action:
    row = _shift(situation, answers)[-1]
    if (end := situation.time_of(answers["until"], after=row["shift_end"])) <= row["shift_end"]:
        raise InputError(
            f"The shift already lasts until {situation.said(row['shift_end'])}. Give a later time."
        )
    entry = Entry("shifts", _key(situation, row) | {"shift_end": situation.cell(end)})
    return Action([entry], f"{row['driver_id']} can stay until {situation.said(end)}")


def _key(situation: Situation, row: dict[str, Any]) -> dict[str, str]:
    return {"driver_id": row["driver_id"], "shift_start": situation.cell(row["shift_start"])}


def _spare_form(situation: Situation, answers: Answers) -> list[Field]:
    own, view = _shift(situation, answers)[-1], situation.view
    taken = {a.truck_id for a in view.shifts if a.start < own["shift_end"] and a.end > situation.now}
    loads = {"": "as known", "regular": "regular, or clean", "medical": "medicated", "natural": "natural"}
    fleet = _named(truck.truck_id for truck in view.trucks)
    like = Field(
        "like", "If new, it is like", "select", own["truck_id"], {"": "none"} | fleet, required=False
    )
    return [
        Field("truck_id", "Takes the spare truck", options=_named(_trucks(situation).keys() - taken)),
        Field("last_load_type", "Its last load", "select", options=loads, required=False),
        *[like] * bool(fleet),
    ]


def _spare(situation: Situation, answers: Answers) -> Action:
    """The shift is cut in two, so that the trips which have gone keep their truck."""
    driver_id, truck_id = answers["driver_id"], answers["truck_id"].strip()
    truck = {"last_load_type": answers["last_load_type"]} if answers.get("last_load_type") else {}
    is_known = any(each.truck_id == truck_id for each in situation.view.trucks)
    for row in () if is_known else situation.rows(_BUILD_OF_A_TRUCK, id=answers.get("like", "")):
        truck |= {name: str(cell) for name, cell in row.items() if cell is not None}
    entries = [Entry("trucks", {"truck_id": truck_id, **truck})] if truck or not is_known else []
    start, rows = _free_from(situation, "driver_id", driver_id), _shift(situation, answers)
    if not (rows := [row for row in rows if row["shift_end"] > start]):
        raise InputError(f"The shift of {driver_id} is over by {situation.said(start)}.")
    has_rested = any(
        a.driver_id == driver_id and rows[0]["shift_start"] <= a.break_start < start
        for a in situation.view.breaks
    )
    for row in rows:
        if row["shift_start"] >= start:
            entries.append(Entry("shifts", _key(situation, row) | {"truck_id": truck_id}))
            continue
        rest = {"break_min": str(row["break_min"])} if row["break_min"] and not has_rested else {}
        terms = {name: str(row[name]) for name in _SAME_TERMS if row[name] is not None}
        later = _key(situation, row | {"shift_start": start}) | {
            "shift_end": situation.cell(row["shift_end"])
        }
        entries += [
            Entry(
                "shifts",
                _key(situation, row) | {"shift_end": situation.cell(start)} | dict.fromkeys(rest, ""),
            ),
            Entry("shifts", later | {"truck_id": truck_id} | terms | rest),
        ]
    since = max(start, rows[0]["shift_start"])
    return Action(entries, f"{driver_id} takes truck {truck_id} from {situation.said(since)}")


def _down_form(column: str, minutes: int) -> Callable[[Situation, Answers], list[Field]]:
    def form(situation: Situation, answers: Answers) -> list[Field]:
        start = _free_from(situation, column, answers[column])
        end = min(start + minutes, situation.clock.day_end(situation.clock.day(start + 120)))
        return _period_form(situation, "Is down", start, end)

    return form


def _truck_down(situation: Situation, answers: Answers) -> Action:
    period, words = _period(situation, answers)
    cells = {"truck_id": answers["truck_id"], **period, "reason": answers.get("reason") or "down"}
    return Action([Entry("absences", cells)], f"Truck {answers['truck_id']} is down {words}")


def _line_down(situation: Situation, answers: Answers) -> Action:
    period, words = _period(situation, answers)
    cells = {"line_id": answers["line_id"], **period, "capacity": "0"}
    return Action([Entry("line_capacity", cells)], f"Line {answers['line_id']} is down {words}")


def _cleaned(
    noun: str, known: Callable[[Situation], dict[str, str]]
) -> Callable[[Situation, Answers], Action]:
    def action(situation: Situation, answers: Answers) -> Action:
        column, name = f"{noun}_id", answers[f"{noun}_id"]
        if name not in known(situation):
            raise InputError(f"There is no {noun} {name}.")
        if (free := _free_from(situation, column, name)) > situation.now:
            raise InputError(
                f"{noun.title()} {name} is in use until {situation.said(free)}, and so not clean. "
                f"If it is free, first say that the truck {'is back' if noun == 'truck' else 'has left'}."
            )
        entry = Entry(f"{noun}s", {column: name, "last_load_type": "regular"})
        return Action([entry], f"{noun.title()} {name} was cleaned")

    return action


KINDS = (
    Kind("sick", "A driver is sick", "Sick", "driver_id", _if_on_the_roster(_sick_form), _sick, _drivers),
    Kind(
        "stay",
        "A driver can stay longer",
        "Stays",
        "driver_id",
        _if_on_the_roster(_stay_form),
        _stay,
        _drivers,
    ),
    Kind(
        "spare_truck",
        "A spare truck",
        "Change truck",
        "driver_id",
        _if_on_the_roster(_spare_form),
        _spare,
        _drivers,
    ),
    Kind(
        "truck_down",
        "A truck is down",
        "Down",
        "truck_id",
        _down_form("truck_id", DAY_MIN),
        _truck_down,
        _trucks,
    ),
    Kind("line_down", "A line is down", "Down", "line_id", _down_form("line_id", 120), _line_down, _lines),
    Kind(
        "truck_cleaned",
        "A truck was cleaned",
        "Cleaned",
        "truck_id",
        lambda *_: [],
        _cleaned("truck", _trucks),
        _trucks,
    ),
    Kind(
        "line_cleaned",
        "A line was cleaned",
        "Cleaned",
        "line_id",
        lambda *_: [],
        _cleaned("line", _lines),
        _lines,
    ),
)
