"""The table `trucks`."""

from schemas.tables.description import (
    LAST_LOAD_TYPE,
    MAX_DURATION_MIN,
    Column,
    Table,
    id_column,
    skills_column,
)

TRUCKS = Table(
    "trucks",
    (
        id_column("truck_id", "the truck", loosely="id name unit plate registration"),
        LAST_LOAD_TYPE,
        skills_column("tags for what it has, such as `blower`"),
        Column(
            "cleanout_min",
            "duration",
            "the idle time at the plant in which it is cleaned out for a natural load",
            when_empty="never",
            limits=(0, MAX_DURATION_MIN),
            synonyms="cleanout cleanouttime washout washouttime cleaningtime",
        ),
    ),
    key=("truck_id",),
    merging="whole_list",
    later_file="is the whole list. With no file, the stored trucks stay",
    required=False,
)
