"""What has happened: one pure function from all that DAX has been told to the state of the plant.

Two rules decide every case:

- What is in doubt is not clean. A load that is not regular counts on every line and in every truck that it
  may have used. A regular load, a flush or a cleanout cleans only if nothing speaks against it.
- What cannot be true is kept, read in the safe way, and named as a `Doubt`.
"""

from dax_model.timeline.building import build_timeline
from dax_model.timeline.record import Record, Report, SheetTrip, StatedLastLoad, Withdrawal
from dax_model.timeline.state import Doubt, Timeline

__all__ = [
    "Doubt",
    "Record",
    "Report",
    "SheetTrip",
    "StatedLastLoad",
    "Timeline",
    "Withdrawal",
    "build_timeline",
]
