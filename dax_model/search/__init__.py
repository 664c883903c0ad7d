"""The compiled search: ruin and recreate under annealing, guided by Lagrangian prices."""
