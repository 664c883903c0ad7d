"""A module for each table: its rows are read, checked, and laid over the stored ones."""
