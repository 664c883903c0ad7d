"""Solvers for the Pyomo models. They run in a child process, and their types never leave this folder."""
