"""The table `customers`."""

from dataclasses import replace

from schemas.tables.description import (
    DETAILS,
    MAX_QUANTITY,
    MAX_TRUCKS_AT_ONCE,
    Column,
    Table,
    duration_columns,
    grace_column,
    id_column,
    needs_column,
)

_INSTEAD_OF_DURATIONS = (
    ("loading_min", "the setting `loading_min`"),
    ("distance_km latitude longitude", "[an estimate](#times-from-distances-and-coordinates)"),
    ("unloading_min", "the setting `unloading_min`"),
)

_COLUMNS = (
    id_column("customer_id", "the customer", loosely="id"),
    Column("name", "label", "shown beside the id", synonyms="customername clientname", loosely="company"),
    *(
        replace(column, unless=unless, when_empty=when_empty)
        for column, (unless, when_empty) in zip(duration_columns(), _INSTEAD_OF_DURATIONS, strict=True)
    ),
    Column(
        "gate_hours",
        "gate_hours",
        "the hours for arrivals, as `06:00-12:00, 13:00-17:00` or "
        "`Mon-Fri 06:00-17:00; Sat 07:00-12:00`; they may pass midnight",
        when_empty="always open",
        synonyms="openinghours openhours receivinghours deliveryhours gatetimes",
        maybe="hours businesshours",
    ),
    Column(
        "opens_at",
        "label",
        "the start of daily gate hours that are given in two columns",
        stored=False,
        maybe="gateopen opens open openfrom",
    ),
    Column("closes_at", "label", "their end", stored=False, maybe="gateclose closes close openuntil"),
    Column(
        "unload_bays",
        "count",
        "trucks that can unload at once",
        when_empty="no limit",
        limits=(1, MAX_TRUCKS_AT_ONCE),
        synonyms="unloadingbays bays docks",
    ),
    Column(
        "spread",
        "number",
        "how much its trips vary, as the standard deviation of each part over its stated time",
        when_empty="the setting `spread`",
        limits=(0, 2),
    ),
    needs_column("tags that the driver and truck of each of its loads must have between them"),
    Column(
        "banned",
        "ids",
        "drivers and trucks that may not come",
        when_empty="none",
        synonyms="banneddrivers bannedtrucks barred",
        maybe="ban bans excludeddrivers",
    ),
    DETAILS,
    grace_column(when_empty="none"),
    Column(
        "largest_truck",
        "number",
        "the largest capacity of a truck that may come",
        when_empty="any truck",
        limits=(0.001, MAX_QUANTITY),
    ),
    Column(
        "distance_km",
        "number",
        "the road from the plant, one way; miles under a header or in a cell that says so",
        when_empty="not known",
        limits=(0, 5_000),
        synonyms="km kms kilometres kilometers distancekms distanceinkm roadkm onewaykm",
        loosely="miles distancemi distancemiles distanceinmiles roadmiles onewaymiles distancem",
        maybe="distance dist mileage",
    ),
    Column(
        "latitude", "number", "in degrees north", when_empty="not known", limits=(-90, 90), synonyms="lat"
    ),
    Column(
        "longitude",
        "number",
        "in degrees east",
        when_empty="not known",
        limits=(-180, 180),
        synonyms="lon lng long",
    ),
    Column("estimated", "tags", "the durations that follow the settings", in_files=False),
)

CUSTOMERS = Table(
    "customers",
    _COLUMNS,
    key=("customer_id",),
    later_file="adds and replaces customers, and removes none",
    examples="""customer_id,name,loading_min,drive_min,unloading_min,gate_hours,unload_bays
        C1,Example Dairy,20,35,25,,
        C2,Example Poultry,20,50,30,"07:00-12:00, 13:00-17:00",1
        C3,Example Organics,15,25,20,,""",
)
