"""The ways in which exports and rosters lay out their rows, each brought to a plain list."""
