"""The table `absences`."""

from schemas.tables.description import ENDS, STARTS, Column, Sequence, Table, id_column

_SUBJECTS = (
    id_column("driver_id", "a driver who is on no trip in the period", when_empty="another id is given"),
    id_column("truck_id", "a truck that is on no trip in it", when_empty="another id is given"),
    id_column("customer_id", "a customer at which nothing arrives in it", when_empty="another id is given"),
)
SUBJECTS = [column.name for column in _SUBJECTS]
"""A row has exactly one of these."""

ABSENCES = Table(
    "absences",
    (
        *_SUBJECTS,
        Column(
            "start",
            "time",
            "when the period starts; a bare date includes that day",
            required=True,
            unless="date",
            date_from="date",
            synonyms=STARTS,
        ),
        Column(
            "end",
            "time",
            "when it ends; a bare date includes that day",
            required=True,
            unless="end_date",
            date_from="date",
            synonyms=ENDS,
        ),
        Column(
            "date",
            "date",
            "the date of a start that is a time of day, or empty",
            stored=False,
            synonyms="startdate fromdate datefrom firstday",
            loosely="day",
        ),
        Column("end_date", "date", "the same for the end", stored=False, synonyms="todate dateto lastday"),
        Column("reason", "label", "such as `sick` or `workshop`", loosely="cause"),
    ),
    key=(*SUBJECTS, "start", "end"),
    merging="whole_list",
    later_file="is the whole list: delete a row to lift an absence. With no file, the stored absences stay",
    required=False,
    sequences=(
        Sequence("start", "end", "The absence does not end after it starts. Correct one of the times."),
    ),
)
