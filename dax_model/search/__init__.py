"""The compiled search: ruin and recreate under annealing, guided and bounded by Lagrangian prices."""
