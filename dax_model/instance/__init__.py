"""The prepared instance: what each load may do and what it is worth, for every method that plans."""

from dax_model.instance.prepared import Instance, Placement, Score

__all__ = ["Instance", "Placement", "Score"]
