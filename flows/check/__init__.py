"""Holding a schedule file, such as an edited export, against the rules of a plant."""

from flows.check.schedule import check_schedule

__all__ = ["check_schedule"]
