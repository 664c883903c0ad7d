"""A plant with a scenario's changes made to it. Each key of `Changes` has a function of its name."""

from flows.scenarios.editing.apply import apply_changes

__all__ = ["apply_changes"]
