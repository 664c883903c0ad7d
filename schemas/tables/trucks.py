"""The table `trucks`."""

from schemas.tables.description import (
    LAST_LOAD_TYPE,
    MAX_DURATION_MIN,
    MAX_QUANTITY,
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
        Column(
            "capacity",
            "number",
            "what it carries, in the unit of the orders' `quantity`",
            when_empty="the setting `truck_capacity`",
            limits=(0.001, MAX_QUANTITY),
            synonyms="payload maxpayload maxload loadcapacity truckcapacity carryingcapacity payloadcapacity",
        ),
        Column(
            "compartments",
            "count",
            "its number of equal compartments. A load takes whole ones",
            when_empty="any loads that fit its capacity",
            limits=(1, 100),
            synonyms="numberofcompartments noofcompartments compartmentcount",
        ),
    ),
    key=("truck_id",),
    merging="whole_list",
    later_file="is the whole list. With no file, the stored trucks stay",
    required=False,
)
