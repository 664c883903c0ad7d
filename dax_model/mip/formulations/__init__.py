"""The Pyomo models: the paper's, repaired, and a compact one with the same optimum."""
