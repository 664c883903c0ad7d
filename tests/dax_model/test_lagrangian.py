"""The prices end near the least bound that they can give."""

from benchmarks.generate import TIMEZONE, generate
from dax_model import Settings
from dax_model.bounds import lagrangian
from dax_model.instance import Instance
from dax_model.mip.formulations.compact import CompactModel
from dax_model.search.from_instance import make_data
from tests.dax_model.exact import maximise

SETTINGS = Settings(timezone=TIMEZONE)


def bound(instance):
    prices = lagrangian.Lagrangian(instance, make_data(instance), ())
    list(prices.improve())
    return prices.bound


def test_where_the_line_is_scarce_the_prices_reach_the_bound_of_the_relaxation():
    instance = Instance(generate(60, 16, 1, seed=3, natural_share=0), SETTINGS)
    form = CompactModel(instance)
    relaxed = maximise(form.model, form.value, relaxed=True).bound
    assert relaxed <= bound(instance) <= 1.0004 * relaxed


def test_prices_that_settle_slowly_get_more_passes():
    relaxed_min = 17_380  # the compact model's relaxation, which takes too long to solve here
    assert relaxed_min < bound(Instance(generate(120, 32, 2, seed=27), SETTINGS)) / 2 < 1.0005 * relaxed_min


def test_after_a_pass_that_gains_nothing_the_prices_take_smaller_steps(monkeypatch):
    instance = Instance(generate(120, 32, 2, seed=1), SETTINGS)
    usual = bound(instance)
    straying = lagrangian.Pass("best", rounds=5, first_step=1e3, memory=0.95)
    monkeypatch.setattr(lagrangian, "PASSES", (*lagrangian.PASSES[:3], straying))
    assert bound(instance) < 1.001 * usual
