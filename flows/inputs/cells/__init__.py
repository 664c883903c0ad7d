"""The text of one cell to its value. Each reader raises `BadCell` rather than guess."""


class BadCell(ValueError):
    """The text says what is wrong with a cell and what to do about it."""
