from dax_model import Period
from flows.outputs.page.scale import Scale
from flows.outputs.wall_clock import WallClock


def test_a_return_in_a_mistyped_year_does_not_stretch_the_axis():
    start = 30_000_000
    scale = Scale(Period(start, start + 70 * 365 * 24 * 60), WallClock("UTC"))
    assert (len(scale.ticks()), scale.x(start + 10**6)) == (4 * 24 + 1, 100)
