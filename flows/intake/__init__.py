"""From a plant's folder to valid tables and a problem, with no Prefect and no database.

`read_raw` finds the files and reads them as text. `validate` matches headers (`sources`), settles each file's
`conventions`, reads the `cells`, and lays each table over the stored one (`updates`).
"""

from flows.intake.config import PlantConfig, read_config
from flows.intake.findings import InvalidInput
from flows.intake.folder import input_files, read_raw
from flows.intake.plant import Plant, load_plant, warn_about
from flows.intake.raw import RawPlant, RawTable
from flows.intake.schedule_file import read_schedule
from flows.intake.tables import PlantTables, loads_table, to_problem
from flows.intake.validation import Intake, validate

__all__ = [
    "Intake",
    "InvalidInput",
    "Plant",
    "PlantConfig",
    "PlantTables",
    "RawPlant",
    "RawTable",
    "input_files",
    "load_plant",
    "loads_table",
    "read_config",
    "read_raw",
    "read_schedule",
    "to_problem",
    "validate",
    "warn_about",
]
