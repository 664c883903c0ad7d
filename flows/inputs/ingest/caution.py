"""Warnings that stop `--strict` only in a plant that asks for it."""


class Caution(str):
    """A warning about files that earlier releases took without one.

    It stops `--strict` only under `unread_columns = "refuse"`, so that an upgrade stops no plant.
    """
