"""The plan as files. Importing this package stays light: each heavy format is a module of its own."""

from flows.outputs.export.plan_files import write_plan_files
from flows.outputs.export.safe_csv import write_csv

__all__ = ["write_csv", "write_plan_files"]
