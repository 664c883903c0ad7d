"""The plan as one page, and its chart as a picture."""
