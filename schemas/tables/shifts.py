"""The table `shifts`."""

from schemas.tables.description import (
    ENDS,
    MAX_DURATION_MIN,
    MAX_WEIGHT,
    STARTS,
    Column,
    Sequence,
    Table,
    Words,
    id_column,
    skills_column,
)

MAX_RATE = 1_000_000_000

HIRED = Words(
    "answer",
    "hired",
    {
        "yes": "y, x, true, 1, ja, j, oui, sí, si, wahr, hired, haulier, hauler, contractor, subcontractor, "
        "external, third party",
        "no": "n, false, 0, nein, non, nee, falsch, own, internal, employee",
    },
)
_HIRED_WORDS = "|".join([*HIRED.spellings, *", ".join(HIRED.spellings.values()).split(", ")])


def _rate_column(name: str, meaning: str, synonyms: str, maybe: str) -> Column:
    return Column(
        name,
        "number",
        meaning,
        when_empty=f"the setting `{name}`",
        limits=(0, MAX_RATE),
        synonyms=synonyms,
        maybe=maybe,
        for_costs=True,
        is_money=True,
    )


_COLUMNS = (
    id_column("driver_id", "the driver", nouns="employee", loosely="drivername name id"),
    Column(
        "shift_start",
        "time",
        "when the shift starts; rows of one driver that touch or overlap are one shift, "
        "unless their truck, skills, rates or `hired` differ",
        required=True,
        unless="shift",
        date_from="date",
        synonyms="shiftbegin shiftstarttime clockin timein",
        loosely=STARTS,
    ),
    Column(
        "shift_end",
        "time",
        "when the driver must be back",
        required=True,
        unless="shift",
        date_from="date",
        synonyms="shiftfinish shiftendtime clockout timeout",
        loosely=ENDS,
    ),
    Column(
        "date",
        "date",
        "the date of a start that is a time of day",
        stored=False,
        synonyms="shiftdate workdate startdate",
        loosely="day weekof weekstarting weekcommencing weekbeginning validfrom fromdate",
    ),
    Column(
        "end_date",
        "date",
        "the same for the end",
        stored=False,
        synonyms="shiftenddate",
        loosely="validto validuntil todate",
    ),
    Column(
        "shift",
        "label",
        "in place of the start and end: `06:00-14:00`, a code from `[shift_codes]`, or a word for a day off",
        stored=False,
        synonyms="shiftcode shifttime shifttimes workinghours",
        loosely="duty",
    ),
    Column(
        "weekdays",
        "label",
        "such as `Mon-Fri`: the row repeats on those days from `date` to `end_date`, both included",
        stored=False,
        synonyms="daysofweek workdays workingdays",
    ),
    Column(
        "weight",
        "number",
        "the weight of its minutes in the objective",
        default=1,
        limits=(0, MAX_WEIGHT),
        synonyms="driverweight shiftweight",
    ),
    id_column("truck_id", "the truck in which it makes all its trips", when_empty="not planned"),
    skills_column("tags for what the driver may do"),
    Column(
        "break_min",
        "duration",
        "the length of its one break at the plant",
        when_empty="none",
        limits=(0, MAX_DURATION_MIN),
        synonyms="break breaklength breakduration",
        maybe="lunch lunchbreak breaktime breaks meal mealbreak pause rest",
    ),
    Column(
        "overtime_min",
        "duration",
        "under the goal `cost`, how long after `shift_end` a trip that starts in the shift may return",
        when_empty="none",
        limits=(0, MAX_DURATION_MIN),
        synonyms="maxovertime maximumovertime overtimemax overtimeallowed allowedovertime overtimelimit "
        "overtimeavailable maxot otallowed otlimit maxuberstunden",
        maybe="overtime overtimeh overtimehrs overtimehours ot othours uberstunden",
        for_costs=True,
    ),
    Column(
        "hired",
        "word",
        "whether it is a haulier's truck, which is paid only for its trips and needs a rate",
        default="no",
        words=HIRED,
        only_if=rf"(?i)\s*(?:{_HIRED_WORDS}|-+|n/a|null)(?:\.0?)?\s*",
        synonyms="ishired hiredtruck haulier hauler ishaulier contractor subcontractor subcontracted "
        "thirdparty external spediteur fremdfahrzeug",
        for_costs=True,
    ),
    _rate_column(
        "cost_per_hour",
        "what an hour of a trip costs, from the start of loading to the return",
        synonyms="costperhr costhour costhr costh hourlycost priceperhour chargeperhour hirerate haulierrate",
        maybe="rate hourlyrate rateperhour ratehr rateh stundensatz",
    ),
    _rate_column(
        "cost_per_trip",
        "what each trip costs besides",
        synonyms="costtrip tripcost triprate ratepertrip pricepertrip chargepertrip tripfee "
        "costperload rateperload priceperload",
        maybe="flatrate fee pauschale",
    ),
    _rate_column(
        "overtime_per_hour",
        "what an hour after `shift_end` costs on top",
        synonyms="overtimecostperhour overtimeperhr otperhour otcostperhour",
        maybe="overtimerate otrate overtimecost overtimepremium",
    ),
)

SHIFTS = Table(
    "shifts",
    _COLUMNS,
    key=("driver_id", "shift_start", "shift_end"),
    merging="by_date",
    later_file="replaces the stored shifts on the dates on which its rows start, so a night shift belongs "
    "to its evening",
    sequences=(
        Sequence(
            "shift_start",
            "shift_end",
            "The shift does not end after it starts. For a night shift, give the end the next day's date.",
        ),
    ),
    examples="""driver_id,shift_start,shift_end
        D1,{day} 06:00,{day} 14:00
        D2,{day} 08:00,{day} 17:00""",
)
