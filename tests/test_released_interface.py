"""A program written against the latest release (commit 4f172bc) keeps working."""

import json
from pathlib import Path

import pytest

from tests.interface import broken_promises, current_interface


def test_all_that_was_released_is_still_there():
    released = json.loads(Path(__file__).with_name("released_interface.json").read_bytes())
    faults = broken_promises(released, current_interface())
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("part", "now", "is_allowed"),
    [
        ("orders", ["a", "b=1", "c=2"], True),
        ("orders", ["a", "c=2", "b=1"], False),
        ("orders", ["a", "b=2"], False),
        ("orders", ["a"], False),
        ("offers", ["c=2", "b=1", "a"], True),
        ("offers", ["a", "b=2"], False),
        ("offers", None, False),
        ("demands", ["a"], True),
        ("demands", ["a", "b=1", "c"], False),
    ],
)
def test_which_changes_are_allowed(part, now, is_allowed):
    assert (broken_promises({part: {"f": ["a", "b=1"]}}, {part: {"f": now}}) == []) == is_allowed
