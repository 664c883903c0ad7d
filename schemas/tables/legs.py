"""The table `legs`."""

from schemas.tables.description import MAX_DURATION_MIN, Column, Table


def _end_of_leg(name: str, meaning: str, words: str) -> Column:
    endings = ("id", "no", "customer", "customerid", "customerno", "farm")
    return Column(
        name,
        "id",
        meaning,
        required=True,
        synonyms=" ".join(word + ending for word in words.split() for ending in endings),
        loosely=words,
    )


LEGS = Table(
    "legs",
    (
        _end_of_leg("from_id", "the customer at which the drive starts", "from origin source von"),
        _end_of_leg("to_id", "the customer at which it ends", "to destination target nach"),
        Column(
            "drive_min",
            "duration",
            "the drive; the way back is the same unless it has a row",
            required=True,
            limits=(0, MAX_DURATION_MIN),
            synonyms="drive driving drivetime drivingtime travel traveltime fahrzeit",
            loosely="duration time minutes mins min",
        ),
    ),
    key=("from_id", "to_id"),
    merging="whole_list",
    later_file="is the whole list. With no file, the stored legs stay",
    required=False,
)
