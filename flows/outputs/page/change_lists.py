"""Whom to tell of each run's changes. `templates/changes.html` shows the lists."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from flows.outputs.change_words import before_and_after, old_and_new_arrival
from flows.outputs.changes import Change, alike_for_a_driver, alike_for_a_farm, by_driver, by_farm, subjects
from flows.outputs.revisions import Revision
from flows.outputs.view import PlanView

_MOST_EARLIER_CHANGES = 2000
"""Earlier runs are listed until they have this many between them, so that the page stays small."""


class Item(NamedTuple):
    subject: str
    was: str
    now: str
    remark: str
    is_superseded: bool


class Person(NamedTuple):
    """A driver or a customer."""

    id: str
    name: str | None
    is_unsafe: bool
    items: list[Item]

    @property
    def label(self) -> str:
        return self.name or self.id


class ChangeList(NamedTuple):
    revision: Revision
    drivers: list[Person]
    farms: list[Person]


def change_lists(view: PlanView) -> list[ChangeList]:
    """The latest comes first."""
    lists: list[ChangeList] = []
    room = _MOST_EARLIER_CHANGES
    for revision in view.revisions.all:
        if room <= 0:
            break
        room -= len(revision.changes) if lists else 0
        lists.append(ChangeList(revision, list(_drivers(view, revision)), list(_farms(view, revision))))
    return lists


def _drivers(view: PlanView, revision: Revision) -> Iterator[Person]:
    day = view.clock.day(revision.at)
    for driver_id, own in _grouped(by_driver(revision.changes), "driver_id"):
        items = [
            Item(
                subjects([each, *others]) if each.order_id else "",
                *before_and_after(each, view.clock, day),
                remark=each.change if each.change in ("added", "dropped") and each.now else "",
                is_superseded=view.revisions.is_superseded(each),
            )
            for each, *others in alike_for_a_driver(own)
        ]
        yield Person(driver_id, None, any(each.unsafe_until for each in own), items)


def _farms(view: PlanView, revision: Revision) -> Iterator[Person]:
    day = view.clock.day(revision.at)
    for customer_id, own in _grouped(by_farm(revision.changes), "customer_id"):
        items = [
            Item(
                subjects([each, *others]),
                *old_and_new_arrival(each, view.clock, day),
                is_superseded=view.revisions.has_another_arrival(each),
            )
            for each, *others in alike_for_a_farm(own)
        ]
        yield Person(customer_id, view.customer_names.get(customer_id), False, items)


def _grouped(changes: Iterable[Change], field: str) -> Iterator[tuple[str, list[Change]]]:
    return ((key, list(own)) for key, own in groupby(changes, key=lambda each: getattr(each, field)))
