"""The penalty search, for days on which the lines are the bottleneck.

Where every slot of a line is taken, hardly any small change to a valid plan is valid. So this search lets
trips overlap on the lines, and lets two shifts take the same load, at a price and a penalty. One shift after
another takes its best route given the others, and the prices and penalties rise until no conflict is left.
It is an augmented Lagrangian method that starts from the prices of the Lagrangian bound.

It knows all lines as one pool, and each truck only within one shift. The plain search keeps what fits of
its result.
"""
