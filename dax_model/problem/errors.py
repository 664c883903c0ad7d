"""The errors that DAX raises on purpose. Their text is written for the person who runs it."""


class DaxError(Exception):
    """Something failed although the input was in order. The command line exits with status 1."""


class InputError(DaxError):
    """The input or a setting is at fault. The command line exits with status 2."""
