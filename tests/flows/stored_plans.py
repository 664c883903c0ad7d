"""A small plant whose plan is known, planned into a real database by the pipeline's own steps.

Its second night has the clock change of 7 November 2027, when 01:00 comes twice in Chicago. Each gate
window allows one start, and at most one driver and one line can take it.
"""

import os
from pathlib import Path

from flows.pipeline.job import read_job
from flows.pipeline.run import open_run
from flows.pipeline.stages import run_stages

MARKUP = "</script><img src=x onerror=alert(1)> & <b>Sons</b>"
FORMULA = "=1+1"
FILES = {
    "dax.toml": 'timezone = "America/Chicago"\nslot_min = 15\ntime_limit_s = 2\nlookahead_hours = 0\n',
    "customers.csv": f"""customer_id,name,loading_min,drive_min,unloading_min
00042,Oak Dairy,30,30,30
C2,{MARKUP},30,30,30
C3,<r>Far</r>,30,600,30
""",
    "orders.csv": f"""order_id,customer_id,load_type,gate_open,gate_close,status
A1,00042,regular,2027-11-05 07:00,2027-11-05 07:00,
A2,00042,natural,2027-11-05 09:00,2027-11-05 09:00,
{FORMULA},C2,medical,2027-11-05 11:00,2027-11-05 11:00,
EARLY,00042,regular,2027-11-05 04:00,2027-11-05 05:30,
FAR,C3,regular,2027-11-06 08:00,2027-11-06 18:00,
N1,00042,regular,2027-11-07 00:30,2027-11-07 00:30,
N2,00042,regular,2027-11-07T02:30-06:00,2027-11-07T02:30-06:00,
NEXT,00042,regular,2027-11-09 08:00,2027-11-09 18:00,
GONE,00042,regular,,,cancelled
""",
    "shifts.csv": """driver_id,shift_start,shift_end
D1,2027-11-05 06:00,2027-11-05 14:00
@night,2027-11-06 22:00,2027-11-07 05:00
""",
    "lines.csv": "line_id,last_load_type\nL1,medical\n",
    "line_capacity.csv": "line_id,start,end,capacity\nL1,2027-11-05 12:00,2027-11-05 13:30,0\n",
}


def write_plant(folder: Path, more_settings: str = "", **changed_files: str) -> Path:
    """Write the plant. A keyword such as `pins` gives the text of that table."""
    folder.mkdir(parents=True, exist_ok=True)
    changed = {f"{table}.csv": text for table, text in changed_files.items()}
    for name, text in (FILES | changed | {"dax.toml": FILES["dax.toml"] + more_settings}).items():
        (folder / name).write_text(text, encoding="utf-8")
    for path in folder.iterdir():
        os.utime(path, (1e9, 1e9))  # A run waits for files that are new.
    return folder


def plan(folder: Path, **request) -> Path:
    """What `dax run` does, without Prefect. Gives the database."""
    job = read_job(folder, **request)
    with open_run(job) as run:
        run_stages(run)
    return job.database
