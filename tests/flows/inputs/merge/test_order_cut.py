"""The quantities of one order's loads, worked out by hand."""

import math

import pytest

from flows.inputs.merge.order_cut import Cutter, KnownLoad, Order

CUTTER = Cutter(tolerance=0.05, capacities=(16, 24))


def planned(*quantities, first=1):
    return [KnownLoad(number, "planned", quantity) for number, quantity in enumerate(quantities, first)]


def gone(number, stored, carried=None):
    return KnownLoad(number, "gone", stored, carried or stored)


def unchanged(quantity, *known, truckload=24):
    return Order(quantity, None, truckload, known, is_changed=False)


@pytest.mark.parametrize(
    ("order", "cut"),
    [
        (Order(48, None, 24), {1: 24, 2: 24}),
        (Order(24.5, None, 24), {1: 24}),
        (Order(26, None, 24), {1: 13, 2: 13}),
        (Order(0.5, None, 24), {1: 0.5}),
        (Order(48, None, math.inf), {1: 48}),
        (Order(48_000, None, 24), {1: 48_000}),
        # What has gone or is pinned keeps its number and its quantity.
        (Order(60, None, 24, [*planned(16, 16), gone(3, 16)]), {1: 22, 2: 22, 3: 16}),
        (Order(30, None, 24, [*planned(16, 16), KnownLoad(3, "pinned", 16)]), {1: 14, 3: 16}),
        (Order(17, None, 24, [gone(1, 16), *planned(16, first=2)]), {1: 16}),
        (Order(10, None, 24, [*planned(16), gone(2, 16)]), {2: 16}),
        (Order(48, None, 24, [KnownLoad(1, "gone", None), KnownLoad(2, "open", None)]), {1: 24, 2: 24}),
        # A plan's cut stays while it fits and has a trip.
        (unchanged(48, *planned(16, 16, 16)), {1: 16, 2: 16, 3: 16}),
        (unchanged(40.5, *planned(24, 16)), {1: 24, 2: 16}),
        (unchanged(45, *planned(22.5, 22.5), truckload=16), {1: 15, 2: 15, 3: 15}),
        (unchanged(48, *(KnownLoad(number, "open", 16) for number in (1, 2, 3))), {1: 24, 2: 24}),
        # The last loads make up for a weighing, without outgrowing their trucks.
        (unchanged(45, gone(1, 22.5, 22), *planned(22.5, first=2)), {1: 22, 2: 23}),
        (unchanged(48, gone(1, 16, 15.5), *planned(16, 16, first=2)), {1: 15.5, 2: 16, 3: 16}),
        (unchanged(48, gone(1, 16, 16.5), *planned(16, 16, first=2)), {1: 16.5, 2: 16, 3: 15.5}),
        (unchanged(48, gone(1, 16, 8), *planned(16, 16, first=2)), {1: 8, 2: 20, 3: 20}),
        (unchanged(26, gone(1, 13, 25), *planned(13, first=2)), {1: 25}),
        (unchanged(24, gone(1, 24, 23)), {1: 23}),
        (unchanged(24, gone(1, 24, 16)), {1: 16, 2: 8}),
        (unchanged(48, gone(1, 48, 47.5), truckload=math.inf), {1: 47.5}),
        # Stated loads have even shares.
        (Order(45, 3, 24), {1: 15, 2: 15, 3: 15}),
        (Order(49, 2, 24), {1: 24, 2: 24}),
        (Order(60, 2, 24), {1: 30, 2: 30}),
        (Order(66, 3, 24, [gone(1, 20)]), {1: 20, 2: 23, 3: 23}),
    ],
)
def test_the_cut(order, cut):
    assert CUTTER.cut(order) == cut


def test_new_settings_for_cutting_save_a_planned_trip():
    order = unchanged(24.5, *planned(12.25, 12.25))
    assert CUTTER.cut(order) == {1: 12.25, 2: 12.25}
    assert Cutter(0.05, (24,), "settings").cut(order) == {1: 24}


def test_the_clock_alone_cuts_nothing_again():
    """The large truck's last shift is over."""
    order = unchanged(24, KnownLoad(1, "open", 24), truckload=16)
    assert Cutter(0, (16, 24), "none").cut(order) == {1: 24}
