"""What DAX is told and when: late, in part and with slips."""

from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from random import Random

from .mill import Journey, Mill
from .records import (
    CAPACITY,
    COMPARTMENTS,
    CUSTOMERS,
    DRIVERS,
    HAULIER,
    LEGS,
    LINES,
    TRUCKS,
    Facts,
    Load,
    News,
    Run,
    Shift,
    Ticket,
    Told,
    stamp,
)

NEVER = 10**6
CLEAN_HABITS = ("once back", "also on the road", "departures", "no reports")
SLIPS = (
    "doubled row",
    "second weighing",
    "no return",
    "wrong order",
    "wrong load type",
    "wrong line",
    "misspelt driver",
    "misspelt line",
    "misspelt truck",
    "unknown driver",
    "unknown line",
    "unknown truck",
)
SHARED_TRIP_SLIPS = ("quantity of the order", "weight of the trip")
TICKET_HABITS = ("for each load", "for each load", "for the first load", "for each compartment")


@dataclass
class Paper:
    """A journey's ticket. It is entered from `due` on, and has the `wrong` cells until `corrected`."""

    journey: Journey
    due: int
    slip: str | None
    corrected: int
    ticket: Ticket | None = None
    wrong: dict | None = None


class Desk:
    def __init__(self, draw: Random, mill: Mill, plant: Facts, folder: Path) -> None:
        self.draw, self.mill, self.folder = draw, mill, folder
        habits = CLEAN_HABITS if mill.is_clean else ("also on the road",) * 4 + ("departures",)
        self.habit = draw.choice(habits)
        self.is_careful = mill.is_clean or draw.random() < 0.25  # Then it tells all, at once and truly.
        self.keeps_one_file = draw.random() < 0.5
        self.tickets_are = draw.choice(TICKET_HABITS) if plant.shares_trips else TICKET_HABITS[0]
        self.told = Told(deepcopy(plant), self.habit == "departures")
        self.slips: Counter[str] = Counter()
        self._untold = [
            (incident.start + (-NEVER if self.is_careful else draw.choice([-90, 0, 30, 120])), incident)
            for incident in mill.incidents
        ]
        self._papers: list[Paper] = []
        self._miskeyed: set[Load] = set()
        self._written: set[str] = set()
        self._files = 0

    def catch_up(self, last: Run, now: int) -> None:
        """Enter what has reached the desk since the last run."""
        self._enter_incidents(now)
        if self.habit != "no reports":
            self._papers += [self._paper(journey) for journey in self.mill.journeys[len(self._papers) :]]
            for number, paper in enumerate(self._papers):
                if paper.due < now:
                    self._enter_ticket(500 + 2 * number, paper, last, now)
        if not self.mill.is_clean:
            self._enter_missed_trips(last, now)
            self._enter_news(last, now)

    def has_told_all(self, now: int) -> bool:
        return (
            self.habit != "no reports"
            and self.told.facts.orders == self.mill.facts.orders
            and self.told.facts.shifts == self.mill.facts.shifts
            and not self._untold
            and all(self._is_told_truly(paper, now) for paper in self._papers)
        )

    def _is_told_truly(self, paper: Paper, now: int) -> bool:
        journey = paper.journey
        if self._needs_no_ticket(journey):
            return True
        if paper.ticket is None or (paper.wrong and paper.corrected >= now):
            return False
        if self.tickets_are == "for each compartment" and now < journey.loaded:
            return False
        return journey.is_on_time or not (self.told.departures_only or paper.slip == "no return")

    def _needs_no_ticket(self, journey: Journey) -> bool:
        is_plain = journey.is_as_planned and not journey.refused
        return self.tickets_are == "for the first load" and journey.place > 0 and is_plain

    def _enter_incidents(self, now: int) -> None:
        for due, incident in self._untold:
            if due < now:
                incident.enter(self.told.facts)
                self.slips[incident.kind + (", told afterwards" if incident.start < now else "")] += 1
        self._untold = [(due, incident) for due, incident in self._untold if due >= now]

    def _enter_news(self, last: Run, now: int) -> None:
        if self.draw.random() < 0.25:
            place, types = self.draw.choice(LINES + TRUCKS[:2]), self.told.facts.last_load_type
            types[place] = self.draw.choice([t for t in ("medical", "regular") if t != types[place]])
            self.told.news.append(News(place, types[place], now, last.now))
            self.slips["last_load_type news"] += 1

    def _enter_missed_trips(self, last: Run, now: int) -> None:
        known = {journey.load for journey in self.mill.journeys} | self._miskeyed | self.told.not_started
        for trip in (trip for trip in last.trips if trip.state in ("planned", "assumed", "along")):
            if trip.start < now and trip.load not in known and (self.is_careful or self.draw.random() < 0.3):
                self.told.not_started.add(trip.load)
                self.slips["not_started row"] += 1

    def _paper(self, journey: Journey) -> Paper:
        weighed = journey.start + journey.place
        if self._needs_no_ticket(journey):
            return Paper(journey, NEVER, None, 0)
        if self.is_careful:
            return Paper(journey, journey.back - 1 if self.habit == "once back" else weighed, None, 0)
        delay = self.draw.choices([0, 60, 240, NEVER], [10, 3, 2, 3])[0]
        self.slips["ticket never entered" if delay == NEVER else "late ticket"] += delay > 0
        slips = SLIPS + 2 * SHARED_TRIP_SLIPS * self.mill.facts.shares_trips
        slip = self.draw.choice(slips) if self.draw.random() < 0.35 else None
        return Paper(journey, weighed + delay, slip, NEVER)

    def _enter_ticket(self, number: int, paper: Paper, last: Run, now: int) -> None:
        journey = paper.journey
        if paper.ticket is None:
            paper.ticket = self._true_ticket(number, paper, last)
            paper.wrong = self._wrong_cells(paper)
            if paper.slip and paper.wrong is not None:
                self.slips[paper.slip] += 1
            if paper.wrong and self.draw.random() < 0.7:
                paper.corrected = now
        has_return = not self.told.departures_only and paper.slip != "no return"
        if journey.back <= now:
            outcome = "refused" if journey.refused else ""
            paper.ticket = paper.ticket._replace(back=journey.back if has_return else None, outcome=outcome)
        elif has_return and not self.mill.is_clean and self.draw.random() < 0.4:
            paper.ticket = paper.ticket._replace(expected_back=journey.back)
        if journey.quantity and journey.arrival < now and not self.told.departures_only and number % 6:
            paper.ticket = paper.ticket._replace(arrival=journey.arrival)
        ticket = paper.ticket if paper.corrected < now else paper.ticket._replace(**paper.wrong or {})
        self.slips["corrected ticket"] += bool(paper.wrong) and paper.corrected == last.now
        self.told.tickets[number] = ticket
        if paper.slip == "second weighing":
            self.told.tickets[number + 1] = ticket._replace(
                number=number + 1, start=min(ticket.start + 7, now - ticket.after_min)
            )
        elif self.tickets_are == "for each compartment" and not paper.slip and journey.quantity > 4:
            self.told.tickets[number] = ticket._replace(quantity=4)
            if ticket.start + (after_min := ticket.after_min + 2) < now:
                rest = ticket._replace(number=number + 1, quantity=ticket.quantity - 4, after_min=after_min)
                self.told.tickets[number + 1] = rest

    def _true_ticket(self, number: int, paper: Paper, last: Run) -> Ticket:
        """A cell that will be wrong is never left empty, since a correction cannot empty it."""
        journey, slip = paper.journey, paper.slip or ""
        earlier = [other for other in self.mill.journeys if other.start < journey.start]
        failures = sum(other.refused for other in earlier if other.load == journey.load)
        failures += journey.load in self.told.not_started
        is_as_planned = any(
            (trip.load, trip.driver, trip.line) == (journey.load, journey.driver, journey.line)
            and trip.start <= journey.start
            for trip in last.sheets
        )
        is_only_one = sum(other.load == journey.load for other in self.mill.journeys) == 1
        names_truck = journey.driver != HAULIER and ("truck" in slip or self.draw.random() < 0.5)
        return Ticket(
            number,
            journey.load,
            journey.driver,
            journey.line,
            journey.truck if names_truck else "",
            journey.start,
            load_type=journey.load_type if "type" in slip or self.draw.random() < 0.2 else "",
            attempt=failures + 1 if failures else None,
            brief=is_as_planned and is_only_one and not (slip or failures) and self.draw.random() < 0.3,
            quantity=journey.quantity,
            after_min=journey.place,
        )

    def _wrong_cells(self, paper: Paper) -> dict | None:
        """None if the slip cannot be made on this ticket."""
        ticket, orders = paper.ticket, self.told.facts.orders
        match (paper.slip or "").split():
            case ["misspelt", cell]:
                return {cell: getattr(ticket, cell).lower()}
            case ["unknown", cell]:
                return {cell: {"driver": "Temp", "line": "Bay 9", "truck": "Hire 9"}[cell]}
            case ["wrong", "line"]:
                return {"line": LINES[1 - LINES.index(ticket.line)]}
            case ["wrong", "load", "type"]:
                return {"load_type": "medical" if ticket.load_type == "regular" else "regular"}
            case ["quantity", *_]:
                return {"quantity": orders[ticket.load[0]].quantity}
            case ["weight", *_]:
                trip = [a for a in self.mill.journeys if (a.driver, a.start) == (ticket.driver, ticket.start)]
                return {"quantity": sum(journey.quantity for journey in trip)}
            case ["wrong", "order"]:
                others = [
                    (order_id, 1)
                    for order_id, order in orders.items()
                    if order_id != ticket.load[0]
                    and order.customer == orders[ticket.load[0]].customer
                    and (order_id, 1) not in self.told.not_started
                ]
                if ticket.attempt or not others:
                    return None
                load = self.draw.choice(others)
                self._miskeyed.add(load)
                return {"load": load}
        return {}

    def write_files(self) -> None:
        facts = self.told.facts
        self._write(
            "customers",
            "customer_id,loading_min,drive_min,unloading_min,grace_min",
            [
                _row(name, *minutes, 40 if facts.has_costs and name != "near" else None)
                for name, minutes in CUSTOMERS.items()
            ],
        )
        self._write(
            "orders",
            "order_id,customer_id,load_type,gate_open,gate_close,loads,quantity,status",
            [
                _row(order_id, o.customer, o.load_type, stamp(o.gate_open), stamp(o.gate_close), *o[4:])
                for order_id, o in facts.orders.items()
            ],
        )
        self._write(
            "shifts",
            "driver_id,shift_start,shift_end,truck_id,break_min,overtime_min,hired,cost_per_hour",
            [_row(s.driver, stamp(s.start), stamp(s.end), *_terms(s, facts)) for s in facts.shifts],
        )
        lines, trucks = (
            {place: _row(place, facts.last_load_type[place], facts.cleaning_min[place]) for place in places}
            for places in (LINES, TRUCKS)
        )
        sizes = (CAPACITY, COMPARTMENTS) if facts.shares_trips else ({}, {})
        self._write("lines", "line_id,last_load_type,flush_min", list(lines.values()))
        self._write(
            "trucks",
            "truck_id,last_load_type,cleanout_min,capacity,compartments",
            [_row(cells, *(size.get(truck) for size in sizes)) for truck, cells in trucks.items()],
        )
        legs = [_row(*ends, minutes) for ends, minutes in LEGS.items()]
        self._write("legs", "from_id,to_id,drive_min", legs * facts.shares_trips)
        outages, absences = [], []
        for subject, start, end in facts.downtimes:
            if subject in LINES:
                outages.append(_row(subject, stamp(start), stamp(end), 0))
            else:
                who = (subject, "") if subject in DRIVERS else ("", subject)
                absences.append(_row(*who, stamp(start), stamp(end)))
        self._write("line_capacity", "line_id,start,end,capacity", outages)
        self._write("absences", "driver_id,truck_id,start,end", absences)
        self._write_actuals()

    def _write_actuals(self) -> None:
        """Either one file that is kept up to date, or a file of new and changed rows for each run."""
        doubled = {
            paper.ticket.number for paper in self._papers if paper.ticket and paper.slip == "doubled row"
        }
        rows = [_row("", *load, 1, "not_started", *[""] * 9) for load in sorted(self.told.not_started)]
        for t in self.told.tickets.values():
            driver, line = ("", "") if t.brief else (t.driver, t.line)
            times = map(stamp, (t.start + t.after_min, t.back, t.expected_back, t.arrival))
            cells = t.attempt, t.outcome, driver, line, t.truck, t.load_type
            row = _row(t.number, *t.load, *cells, *times, t.quantity)
            rows += [row] * (1 + (t.number in doubled))
        self._files += 1
        self._write(
            "actuals" if self.keeps_one_file else f"actuals_{self._files}",
            "ticket_id,order_id,load_no,attempt,outcome,driver_id,line_id,truck_id,load_type,"
            "load_start,return_time,expected_back,arrival,quantity",
            [row for row in rows if self.keeps_one_file or row not in self._written],
        )
        self._written = set(rows)

    def _write(self, name: str, header: str, rows: list[str]) -> None:
        if rows:
            (self.folder / f"{name}.csv").write_text("\n".join([header, *rows, ""]))


def _terms(shift: Shift, facts: Facts) -> tuple:
    if shift.driver == HAULIER:
        return None, None, None, "yes", 100
    return shift.truck, shift.break_min, 45 if facts.has_costs else None, None, None


def _row(*cells: object) -> str:
    return ",".join("" if cell is None else str(cell) for cell in cells)
