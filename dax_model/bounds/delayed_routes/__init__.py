"""A bound on the minutes kept that counts the delays which a driver's trips hand on to each other.

It is a Lagrangian relaxation like `lagrangian`, but a shift's best route is a longest path over time and
the driver's delay. `delay_classes` replaces each delay by a smaller one from a short list, `tables` says
what each trip makes of those, `best_routes` finds the paths, and `bound` adjusts the prices. Waiting for a
line, a bay or a truck is left out. It only makes trips later, so the bound holds.
"""
