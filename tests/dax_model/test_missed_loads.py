from dax_model.problem.trips import Stop
from dax_model.replanning.missed_loads import as_taken
from tests.dax_model.explain.plants import SETTINGS, at, load


def test_a_later_stop_meets_the_next_days_window_with_its_own_arrival():
    # Alone it would arrive at 07:00, before the gate opens. As the second stop it arrives at 07:50.
    missed, start = load("A", gate=("07:30", "08:45")), at("06:00", day="2027-03-02")
    settings, stop = SETTINGS.replace(carry_days=2), Stop("B/1", 2, 20, 110, 20, 170)
    assert as_taken(missed, start, settings, stop).days_late == 1
    assert as_taken(missed, start, settings).days_late == 0
