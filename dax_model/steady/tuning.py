"""The numbers that steer the steady search, tuned on synthetic days."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """Those that end in `_worth` are in thousandths of a typical trip's value."""

    # Cooling. The colder it gets, the smaller the gains to tell apart, and the more days are drawn.
    first_temperature_worth: float = 33
    last_temperature_worth: float = 1.6
    first_blocks: float = 2
    last_blocks: float = 8
    steps_a_load_and_draw: float = 300
    # The chances of the moves.
    retime: float = 0.02
    refill: float = 0.1
    trade: float = 0.3
    reorder: float = 0.1
    further_move: float = 0.3
    exchange_far: float = 0.4
    exchange_tails: float = 0.15
    refill_wide: float = 0.3
    # The upper limits of what a refill draws: a share of the prices, noise, and allowances for delays.
    refill_prices: float = 0.8
    refill_noise_worth: float = 125
    refill_delay_min: float = 30
    refill_spare_min: float = 30
    # Choosing a trip's line and start.
    place_noise_worth: float = 16
    staying_worth: float = 5
    pushing_worth: float = 8
    knock_on_worth: float = 1.6  # a minute of waiting, for its effects on other drivers
    # How far a step's estimate, and its gain in the first block, may fall short before it is given up.
    estimate_margin_worth: float = 16
    block_margin_worth: float = 24
    # The shares of the measured congestion that estimates count, and how far in time it is averaged.
    wait_share: float = 1
    hold_cost_share: float = 0.7
    handed_on_share: float = 1
    congestion_reach_min: float = 60


TUNING = Tuning()
