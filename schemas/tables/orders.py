"""The table `orders`."""

from schemas.tables.description import (
    DETAILS,
    LOAD_TYPES,
    MAX_LOADS_AN_ORDER,
    MAX_QUANTITY,
    MAX_WEIGHT,
    Column,
    Sequence,
    Table,
    Words,
    duration_columns,
    grace_column,
    id_column,
    needs_column,
)

STATUSES = Words(
    "status",
    "statuses",
    {
        "open": "new, active, ok, confirmed, approved, released, pending, planned, scheduled, "
        "offen, freigegeben, bestätigt, ouvert, ouverte, confirmée, validée, abierto, confirmado, aperto, "
        "pendiente, nowe",
        "held": "hold, on hold, on-hold, on_hold, credit hold, blocked, suspended, gesperrt, bloqué, "
        "bloquée, bloqueado, bloccato, geblokkeerd",
        "done": "delivered, shipped, complete, completed, closed, fulfilled, finished, erledigt, geliefert, "
        "abgeschlossen, livré, livrée, entregado, servido, evaso, geleverd",
        "cancelled": "canceled, cancel, void, voided, withdrawn, deleted, storniert, abgesagt, "
        "annulé, annulée, anulado, anulada, cancelado, cancelada, annullato, geannuleerd, anulowane",
    },
)

STATUS_VERBS = {"cancelled": "cancel", "held": "hold", "done": "finish"}
WANTED = ("open", "held")
"""The statuses of the orders that have loads."""

URGENCIES = Words(
    "urgency",
    "urgencies",
    {"normal": "standard, routine", "must": "must go, must-go", "rush": "urgent, asap"},
)

FLAGS = Words(
    "flag",
    "flags",
    {
        "yes": "y, x, true, 1, ja, j, oui, sí, si, wahr, cancelled, canceled, deleted",
        "no": "n, false, 0, nein, non, nee, falsch",
    },
)

_COLUMNS = (
    id_column("order_id", "the order", loosely="id"),
    id_column("customer_id", "its customer"),
    Column(
        "load_type",
        "word",
        "the kind of feed",
        required=True,
        unless="default_load_type",
        when_empty="the setting `default_load_type`",
        words=LOAD_TYPES,
        synonyms="feedtype producttype",
        loosely="type",
    ),
    Column(
        "gate_open",
        "time",
        "the earliest arrival",
        when_empty="no limit",
        date_from="delivery_date",
        synonyms="gateopens gateopening gateopentime windowstart windowopen earliestarrival "
        "earliestdelivery deliverfrom deliveryfrom deliverywindowstart",
        loosely="earliest",
        maybe="open opens from start notbefore window deliverywindow",
    ),
    Column(
        "gate_close",
        "time",
        "the latest arrival",
        when_empty="no limit",
        date_from="delivery_date",
        synonyms="gatecloses gateclosing gateclosetime windowend windowclose latestarrival "
        "latestdelivery deliverby deliveryby deliverywindowend",
        loosely="latest",
        maybe="close closes to until end deadline due duedate notafter",
    ),
    Column(
        "delivery_date",
        "date",
        "00:00 to 23:59 of that day, for whichever end of the window is empty",
        stored=False,
        synonyms="deliveryday deliveron delivdate",
        maybe="date day",
    ),
    Column(
        "loads",
        "count",
        "truckloads, numbered by `load_no` from 1",
        default=1,
        limits=(1, MAX_LOADS_AN_ORDER),
        synonyms="truckloads trucks numberofloads noofloads numloads loadcount",
    ),
    Column(
        "priority",
        "number",
        "the weight of its minutes in the objective",
        default=1,
        limits=(0, MAX_WEIGHT),
        synonyms="prio",
    ),
    Column(
        "ready_at",
        "time",
        "the earliest start of loading",
        when_empty="no limit",
        date_from="delivery_date",
        synonyms="readytime readyfrom earliestloading",
        maybe="ready",
    ),
    Column(
        "status",
        "word",
        "whether it is [still to go](#held-finished-and-partly-delivered-orders)",
        default="open",
        words=STATUSES,
        synonyms="orderstatus",
    ),
    Column(
        "is_cancelled",
        "word",
        "for exports that mark a cancelled order with a flag",
        default="no",
        words=FLAGS,
        stored=False,
        synonyms="iscanceled",
        maybe="cancelled canceled cancel",
    ),
    *duration_columns(when_empty="the customer's"),
    Column(
        "urgency",
        "word",
        "a `must` load goes whenever any valid plan allows it, and a `rush` load also as early as it can",
        default="normal",
        words=URGENCIES,
        maybe="urgent rush rushorder mustgo",
    ),
    needs_column("tags that are needed besides the customer's"),
    Column(
        "item",
        "id",
        "the order's line number, not a product; see [order items](files.md#order-items)",
        only_if=r"\s*(?:=.)?\d[\d.,/-]*[a-zA-Z]?.?\s*",
        synonyms="itemno itemnr itemnumber lineno linenr linenumber lineitem "
        "orderline orderitem position pos",
        loosely="line itm",
    ),
    Column(
        "quantity",
        "number",
        "how much is ordered. It is shared evenly among the `loads`, or else [cut into loads](#quantities)",
        synonyms="qty orderqty orderedqty orderquantity orderedquantity",
    ),
    DETAILS,
    grace_column(when_empty="the customer's"),
    Column(
        "delivered_quantity",
        "number",
        "how much of `quantity` [has been delivered](#held-finished-and-partly-delivered-orders)",
        when_empty="only the trips that DAX knows of",
        limits=(0, MAX_QUANTITY),
        synonyms="deliveredqty qtydelivered quantitydelivered shippedqty shippedquantity qtyshipped "
        "quantityshipped geliefertemenge mengegeliefert quantitelivree qtelivree cantidadentregada",
    ),
    Column(
        "weekdays",
        "label",
        "such as `Mon, Thu`: a [standing order](#standing-orders) repeats on those days from `delivery_date`",
        stored=False,
        when_empty="it goes once",
        synonyms="daysofweek repeaton repeatson repeatdays wochentage",
    ),
    Column(
        "end_date",
        "date",
        "the last date of a standing order",
        stored=False,
        when_empty="it goes on",
    ),
    Column(
        "divisible",
        "word",
        "whether it states a quantity and no loads",
        default="no",
        words=FLAGS,
        in_files=False,
    ),
)

ORDERS = Table(
    "orders",
    _COLUMNS,
    key=("order_id",),
    later_file="adds orders and replaces them whole. An order that is no longer listed stays. "
    "A row with the status `cancelled`, `held` or `done` needs only the id",
    sequences=(
        Sequence(
            "gate_open",
            "gate_close",
            "The gate closes before it opens. Correct one of the times.",
            may_be_equal=True,
        ),
    ),
    examples="""order_id,customer_id,load_type,loads,delivery_date,gate_open,gate_close,status,product
        SO-1,C1,regular,2,{day},,,,Dairy 18
        SO-2,C2,medical,1,,{day} 08:00,{day} 11:00,,Broiler starter
        SO-3,C3,natural,1,{day},,,,Organic layer
        SO-4,C2,regular,2,,{day} 09:00,{day} 16:00,,Broiler grower""",
)
