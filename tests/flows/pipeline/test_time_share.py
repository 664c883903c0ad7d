from dataclasses import replace

import pytest

from dax_model import solve
from dax_model.replanning import horizons
from tests.flows.pipeline.plants import Plant, order, shift


@pytest.mark.parametrize(("run_time_limit_s", "limits"), [(0.8, [0.4, 0.25, 0.25]), (14, [5, 4.5, 4.5])])
def test_the_nearest_horizon_gets_most_of_a_runs_time(tmp_path, monkeypatch, run_time_limit_s, limits):
    given = []

    def use_all_the_time(problem, settings, **more):
        given.append(settings.time_limit_s)
        result = solve(problem, settings.replace(time_limit_s=60), **more)
        return replace(result, seconds=settings.time_limit_s)

    monkeypatch.setattr(horizons, "solve", use_all_the_time)
    days = (1, 2, 3)
    orders, shifts = [order(f"O{day}", "07:00", day=day) for day in days], [shift("Ann", day=d) for d in days]
    Plant(tmp_path, orders=orders, shifts=shifts).run(run_time_limit_s=run_time_limit_s)
    assert given == limits
