"""Building trips: which loads go together, in which order and in which truck, and how orders are cut.

`demand` has what is to be carried, and `supply` the trucks and their hours. `listing` finds the trips that
are worth a look at some prices, `pricing` finds those prices and a bound, and `model` chooses among the
listed trips. `blocks` hands the choice to the scheduling methods.
"""
