"""The tables `lines` and `line_capacity`."""

from schemas.tables.description import (
    ENDS,
    LAST_LOAD_TYPE,
    LOAD_TYPES,
    MAX_DURATION_MIN,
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
        LAST_LOAD_TYPE,
        Column(
            "load_types",
            "words",
            "the types that it may load",
            when_empty="all",
            words=LOAD_TYPES,
            synonyms="allowedloadtypes allowedtypes feedtypes",
        ),
        Column(
            "flush_min",
            "duration",
            "the idle time in which it is flushed for a natural load",
            when_empty="never",
            limits=(0, MAX_DURATION_MIN),
            synonyms="flush flushtime flushing flushingtime",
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
