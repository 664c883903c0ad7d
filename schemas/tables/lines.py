"""The tables `lines` and `line_capacity`."""

from schemas.tables.description import (
    ENDS,
    LOAD_TYPES,
    MAX_TRUCKS_AT_ONCE,
    STARTS,
    Column,
    Sequence,
    Table,
    id_column,
)

LINES = Table(
    "lines",
    (
        id_column("line_id", "the loading line", loosely="id name"),
        Column(
            "capacity",
            "count",
            "trucks that can load at once",
            default=1,
            limits=(0, MAX_TRUCKS_AT_ONCE),
            synonyms="linecapacity trucksatonce",
        ),
        Column(
            "last_load_type",
            "word",
            "what it loaded last",
            when_empty="unknown",
            words=LOAD_TYPES,
            synonyms="lastload lasttype previousload previousloadtype",
        ),
    ),
    key=("line_id",),
    merging="whole_list",
    later_file="is the whole list",
    examples="""line_id,capacity,last_load_type
        L1,1,regular""",
)

LINE_CAPACITY = Table(
    "line_capacity",
    (
        id_column("line_id", "the loading line"),
        Column("start", "time", "when the period starts", required=True, date_from="date", synonyms=STARTS),
        Column("end", "time", "when it ends", required=True, date_from="date", synonyms=ENDS),
        Column(
            "date",
            "date",
            "the date of a start that is a time of day",
            stored=False,
            synonyms="startdate",
            loosely="day",
        ),
        Column("end_date", "date", "the same for the end", stored=False),
        Column(
            "capacity",
            "count",
            "the line's capacity in the period; 0 is an outage; where periods overlap, the lowest counts",
            required=True,
            limits=(0, MAX_TRUCKS_AT_ONCE),
            synonyms="linecapacity trucksatonce",
        ),
    ),
    key=("line_id", "start", "end"),
    merging="whole_list",
    later_file="is the whole list: delete a row to lift an outage. With no file, the stored periods stay",
    required=False,
    sequences=(
        Sequence("start", "end", "The period does not end after it starts. Correct one of the times."),
    ),
)
