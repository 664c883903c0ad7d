"""The table `customers`."""

from schemas.tables.description import (
    MAX_TRUCKS_AT_ONCE,
    Column,
    Table,
    duration_columns,
    id_column,
    needs_column,
)

_COLUMNS = (
    id_column("customer_id", "the customer", loosely="id"),
    Column("name", "label", "shown beside the id", synonyms="customername clientname", loosely="company"),
    *duration_columns(),
    Column(
        "gate_hours",
        "gate_hours",
        "the daily hours for arrivals, as `06:00-12:00, 13:00-17:00`; they may pass midnight",
        when_empty="always open",
        synonyms="openinghours openhours receivinghours deliveryhours gatetimes",
        maybe="hours businesshours gateopen gateclose opens closes",
    ),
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
        maybe="ban bans excluded blocked",
    ),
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
