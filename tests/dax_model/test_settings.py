import pytest

from dax_model import InputError, Pin, Settings, Shift
from tests.dax_model.tiny import load, problem


def test_all_mistakes_are_reported_together():
    with pytest.raises(InputError) as raised:
        Settings(slot_mins=5, timezone="America/Chicgo", gap=2, slot_min=7)
    for words in (
        "Did you mean 'slot_min'?",
        "Did you mean 'America/Chicago'?",
        "gap = 2",
        "divide the hour",
    ):
        assert words in str(raised.value)


def test_a_changed_copy_is_checked_too():
    assert Settings(seed=3).replace(gap=0) == Settings(seed=3, gap=0)
    with pytest.raises(InputError, match="time_limit_s"):
        Settings().replace(time_limit_s=float("nan"))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: load("A", kind="organic"), "unknown type"),
        (lambda: load("A", 5), "durations"),
        (lambda: load("A", priority=-1), "priority"),
        (lambda: Shift("D1", 60, 60), "does not end after"),
        (lambda: problem([load("A"), load("A")]), "repeated"),
        (lambda: problem([load("A")], pins=[Pin("B")]), "name no load"),
    ],
)
def test_bad_problem_data_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
