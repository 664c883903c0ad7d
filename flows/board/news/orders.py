"""News of an order: a rush order, a cancellation, or a farm that accepts later."""

from collections.abc import Callable
from typing import Any

from dax_model.problem.errors import InputError
from flows.board.news.kinds import Answers, Field, Kind, Situation
from flows.board.news.trips import pin_to
from flows.inputs.desk import Action, Entry
from flows.outputs.names import natural_order
from flows.outputs.rows import TripRow, UnassignedRow

_KEPT = "kept:"
_FEEDS = {"regular": "regular", "medical": "medicated", "natural": "natural"}
_URGENCIES = {"rush": "as early as possible", "must": "it must go", "normal": "if there is room"}


def _open_orders(situation: Situation) -> dict[str, str]:
    """Those that are left out come first, and then the planned ones by their start."""
    view = situation.view
    loads: list[UnassignedRow | TripRow] = [
        *view.left_out_from(situation.now - 12 * 60),
        *(a for a in view.trips if a.is_still_to_arrive),
    ]
    return {
        load.order_id: f"{load.order_id} · {situation.customer(load.customer_id)} · due "
        + view.clock.span(load.gate_open, load.gate_close, view.clock.day(situation.now))
        for load in loads
    }


def _order(situation: Situation, answers: Answers) -> dict[str, Any]:
    query = """SELECT o.*, gate_hours FROM orders o JOIN customers USING (customer_id), incoming
        WHERE order_id = id"""
    if not (rows := situation.rows(query, id=answers["order_id"])):
        raise InputError(f"There is no order {answers['order_id']} in the plan.")
    return rows[0]


def _later_form(situation: Situation, answers: Answers) -> list[Field] | None:
    if (order := _order(situation, answers))["gate_close"] is None or order["status"] != "open":
        return None
    later = max(order["gate_close"], situation.now) + 60
    return [situation.time_field("until", "The farm accepts until", -(-later // 5) * 5, with_date=True)]


def _later(situation: Situation, answers: Answers) -> Action:
    order = _order(situation, answers)
    until = situation.time_of(answers["until"], after=order["gate_close"])
    if order["gate_close"] is None or until <= order["gate_close"]:
        raise InputError(f"Order {order['order_id']} may already arrive then. Give a later time.")
    farm, hours = situation.customer(order["customer_id"]), order["gate_hours"]
    return Action(
        [Entry("orders", {"order_id": order["order_id"], "gate_close": situation.cell(until)})],
        f"{farm} accepts {order['order_id']} until {situation.said(until)}"
        + f", in its hours {hours}" * bool(hours),
    )


def _setting(words: str, **cells: str) -> Callable[[Situation, Answers], Action]:
    def action(situation: Situation, answers: Answers) -> Action:
        order = _order(situation, answers)
        about = f"{order['order_id']} for {situation.customer(order['customer_id'])}"
        return Action([Entry("orders", {"order_id": order["order_id"], **cells})], words.format(about))

    return action


def _if_open(situation: Situation, answers: Answers) -> list[Field] | None:
    return [] if _order(situation, answers)["status"] == "open" else None


def _if_left_out(situation: Situation, answers: Answers) -> list[Field] | None:
    own = (load for load in situation.view.left_out if load.order_id == answers["order_id"])
    return [] if any(load.urgency == "normal" for load in own) else None


def _rush_form(situation: Situation, _: Answers) -> list[Field]:
    view, clock = situation.view, situation.clock
    farms = {key: f"{name} ({key})" if name else key for key, name in view.customer_names.items()}
    has_quantities = view.has_quantities or bool(view.settings.truck_capacity)
    end = clock.day_end(clock.day(situation.now + 4 * 60)) - 1
    return [
        Field(
            "customer_id",
            "Farm",
            "select",
            options={"": ""} | dict(sorted(farms.items(), key=lambda a: natural_order(a[1]))),
        ),
        Field("load_type", "Feed", "select", options={"": ""} | _FEEDS),
        Field("quantity", "Quantity", "number")
        if has_quantities
        else Field("loads", "Truckloads", "number", "1"),
        *(
            Field(_KEPT + name, name.capitalize(), required=False)
            for name in situation.plant.config.keep.get("orders", ())
        ),
        situation.time_field("until", "By", end, with_date=True),
        Field("urgency", "When", "select", options=_URGENCIES),
        Field("order_id", "Order number, if it has one", required=False),
    ]


def _new_order_id(situation: Situation, given: str) -> str:
    """One that DAX makes up has never been on a sheet, even if its order was undone."""
    waiting = situation.plant.journal.after(situation.snapshot.last_entry_id)
    taken = {line.given.get("order_id") for line in waiting if line.table_name == "orders"}
    day = f"DESK-{situation.clock.day(situation.now):%m%d}-"
    query = """SELECT order_id FROM orders, incoming WHERE order_id = id OR starts_with(order_id, day)
        UNION ALL SELECT order_id FROM schedule_history, incoming WHERE starts_with(order_id, day)"""
    taken |= {row["order_id"] for row in situation.rows(query, id=given, day=day)}
    if given in taken:
        raise InputError(f"There is already an order {given}. Give a new number, or leave it empty.")
    return given or next(f"{day}{n}" for n in range(1, len(taken) + 2) if f"{day}{n}" not in taken)


def _rush(situation: Situation, answers: Answers) -> Action:
    order_id = _new_order_id(situation, answers.get("order_id", "").strip())
    cells = {"order_id": order_id, "customer_id": answers["customer_id"], "load_type": answers["load_type"]}
    cells |= {"urgency": answers.get("urgency") or "rush"}
    cells |= {name: answers[name] for name in ("quantity", "loads") if answers.get(name)}
    cells |= {name.removeprefix(_KEPT): a for name, a in answers.items() if name.startswith(_KEPT) and a}
    if answers.get("until"):
        until = situation.time_of(answers["until"], after=situation.now)
        cells["gate_close"] = situation.cell(until)
        if until <= situation.now:
            raise InputError(
                f"{situation.said(until)} has passed. Give the latest arrival that the farm accepts."
            )
    driver_id = answers.get("driver_id")
    return Action(
        [Entry("orders", cells), *([pin_to(order_id, 1, driver_id)] if driver_id else [])],
        f"New order {order_id} for {situation.customer(cells['customer_id'])}"
        + f", with {driver_id}" * bool(driver_id),
    )


KINDS = (
    Kind("rush", "A rush order", "Add the order", None, _rush_form, _rush, lambda _: {}),
    Kind(
        "accepts_later",
        "A farm accepts later",
        "Accepts later",
        "order_id",
        _later_form,
        _later,
        _open_orders,
    ),
    Kind(
        "must_go", "It must go", "Must go", "order_id", _if_left_out, _setting("{} must go", urgency="must")
    ),
    Kind(
        "cancel",
        "An order is cancelled",
        "Cancel the order",
        "order_id",
        _if_open,
        _setting("{} is cancelled", status="cancelled"),
        _open_orders,
    ),
    Kind(
        "still_wanted",
        "It is still wanted",
        "Still wanted",
        "order_id",
        _if_open,
        _setting("{} is still wanted", status="open"),
    ),
)
