"""Why a load is not in the plan, and what small change would let it in.

`room` works out which starts the plan leaves to a load, by the rules in `instance`. `obstacles` finds the
first rule in the way and puts it into words, and `suggestions` looks for a change that helps.
"""

from dax_model.explain.left_out import LeftOut, explain, first_fits, with_room_later
from dax_model.explain.reasons import REASONS

__all__ = ["REASONS", "LeftOut", "explain", "first_fits", "with_room_later"]
