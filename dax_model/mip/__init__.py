"""Mixed-integer programming: the Pyomo models, and the solvers that they are given to."""
