"""The terms in which an input table is described."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

Kind = Literal[
    "id",
    "label",
    "word",
    "count",
    "number",
    "duration",
    "time",
    "date",
    "gate_hours",
    "tags",
    "ids",
    "words",
    "json",
]

MAX_DURATION_MIN = 7 * 24 * 60
MAX_LOADS_AN_ORDER = 1_000
MAX_QUANTITY = 1_000_000_000
MAX_TRUCKS_AT_ONCE = 100_000
MAX_WEIGHT = 1_000_000

STARTS = "start starts starttime startat begin begins from"
ENDS = "end ends endtime endat finish until to"


class Words(NamedTuple):
    """The values of a column of words, each with its other spellings. `section` of dax.toml adds more."""

    noun: str
    section: str
    spellings: Mapping[str, str]


LOAD_TYPES = Words("load type", "load_types", {"regular": "", "medical": "medicated", "natural": ""})


@dataclass(frozen=True)
class Column:
    """Other names are written as `squeeze` gives them, with spaces between."""

    name: str
    kind: Kind
    meaning: str
    required: bool = False
    default: str | float | None = None
    when_empty: str = ""
    """What an empty cell means, where that is not a `default` value."""
    limits: tuple[float, float] | None = None
    words: Words | None = None
    date_from: str | None = None
    """The column that gives a time of day its date."""
    stored: bool = True
    """False for a column that only helps to read others."""
    in_files: bool = True
    """False for a column that is made of others."""
    unless: str = ""
    """The columns and settings of which any makes a required column needless."""
    only_if: str | None = None
    """A pattern that most cells must match, or else the header means something else."""
    synonyms: str = ""
    loosely: str = ""
    """Names that mean this column when the file has no better header."""
    maybe: str = ""
    """Names that are not read, but get a warning that suggests this column."""
    for_costs: bool = False
    """Its other names count only under the goal `cost`, since payroll and billing exports use them too."""
    is_money: bool = False
    """A cell may name its currency."""


class Sequence(NamedTuple):
    """Two times of a row that must come in order. The `later` one is blamed."""

    earlier: str
    later: str
    problem: str
    may_be_equal: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """`merging` is how a later file changes the stored rows, and `later_file` says so in words."""

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    merging: Literal["by_key", "whole_list", "by_date", "by_cell"] = "by_key"
    later_file: str = ""
    required: bool = True
    sequences: tuple[Sequence, ...] = ()
    examples: str = ""
    """The rows that `dax init` writes, as CSV with `{day}` for tomorrow. It adds the other columns."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def in_files(self) -> list[Column]:
        return [column for column in self.columns if column.in_files]

    @property
    def stored(self) -> list[Column]:
        return [column for column in self.columns if column.stored]

    @property
    def stored_names(self) -> list[str]:
        return [column.name for column in self.stored]

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


@lru_cache(maxsize=4096)
def squeeze(name: str) -> str:
    """A name without case, accents, spacing and punctuation: `Order #` becomes `orderno`."""
    plain = unicodedata.normalize("NFKD", name).casefold().replace("#", "no")
    return re.sub(r"[\W_\u0300-\u036f]", "", plain)


_NOUNS = {
    "customer_id": "customer cust client account",
    "order_id": "order salesorder so",
    "driver_id": "driver",
    "line_id": "line loadingline",
    "truck_id": "truck vehicle lorry",
}


def id_column(name: str, meaning: str, *, nouns: str = "", loosely: str = "", when_empty: str = "") -> Column:
    """Its other names are `Customer No`, `Client code` and so on. With no `when_empty` it is required."""
    nouns = f"{_NOUNS[name]} {nouns}"
    endings = ("id", "no", "nr", "num", "nbr", "number", "code")
    return Column(
        name,
        "id",
        meaning,
        required=not when_empty,
        when_empty=when_empty,
        synonyms=" ".join(noun + ending for noun in nouns.split() for ending in endings),
        loosely=f"{nouns} {loosely}",
    )


def skills_column(meaning: str) -> Column:
    return Column(
        "skills", "tags", meaning, when_empty="none", synonyms="skill", maybe="qualifications equipment"
    )


def needs_column(meaning: str) -> Column:
    return Column(
        "needs",
        "tags",
        meaning,
        when_empty="none",
        synonyms="requiredskills skillsneeded",
        maybe="skills requires",
    )


def grace_column(when_empty: str) -> Column:
    return Column(
        "grace_min",
        "duration",
        "under the goal `cost`, how long after its window or the gate hours close a load may arrive",
        when_empty=when_empty,
        limits=(0, MAX_DURATION_MIN),
        synonyms="grace gracetime deliverygrace latetolerance allowedlateness latenessallowed "
        "maxlate maxlateness maxdelay karenzzeit",
        maybe="graceperiod tolerance lateness",
        for_costs=True,
    )


def duration_columns(when_empty: str = "") -> tuple[Column, ...]:
    """The parts of a trip. The unit in a header, as in `Drive time (min)`, is taken off before look-up."""
    parts = {
        "loading_min": ("the time on the line", "loading loadingtime loadingduration"),
        "drive_min": (
            "the drive to the customer, one way",
            "drive driving drivetime drivingtime travel traveltime oneway onewaydrive onewaydrivetime",
        ),
        "unloading_min": (
            "the time at the customer",
            "unload unloading unloadtime unloadingtime unloadingduration",
        ),
    }
    return tuple(
        Column(
            name,
            "duration",
            meaning,
            required=not when_empty,
            when_empty=when_empty,
            limits=(0, MAX_DURATION_MIN),
            synonyms=synonyms,
            loosely="loadtime load" if name == "loading_min" and not when_empty else "",
        )
        for name, (meaning, synonyms) in parts.items()
    )


LAST_LOAD_TYPE = Column(
    "last_load_type",
    "word",
    "what it loaded last",
    when_empty="unknown",
    words=LOAD_TYPES,
    synonyms="lastload lasttype previousload previousloadtype",
)
DETAILS = Column("details", "json", "the columns that `keep` names", in_files=False)
DURATIONS = [column.name for column in duration_columns()]
