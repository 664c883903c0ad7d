"""The unread columns that plainly cannot change a plan. Any other gets a warning."""

import re

from flows.inputs.validate.unread import words
from flows.inputs.validate.unread.column import Unread, plain
from flows.inputs.validate.unread.signs import OPEN

_MONEY = (
    r"prices?|costs?|value|vat|tax|discount|margin|rate|pay|payment|payroll|wage|salary|terms|currency|fee"
    r"|freight|surcharge|commission|balance|invoiced?|billing|bill|\w*preis|\w*wert|\w*betrag|rabatt|mwst"
    r"|wahrung|rechnung\w*|prix|montant|tva|facture|precio|importe|iva|factura|prezzo|\w*prijs|bedrag|btw"
)
_RECORDS = (
    r"created?|creation|entered|entry|modified|changed|updated?|edited|exported|printed|posted|posting|since"
    r"|user|timestamp|guid|uuid|ref|reference|po|erfasst|erstellt|angelegt|geandert"
    r"|(?:beleg|bestell|auftrags)datum|aangemaakt|gewijzigd"
)
_CONTACTS = (
    r"name|surname|company|address|addr|street|city|town|county|province|country|region|zip|zipcode|postcode"
    r"|postal|phone|telephone|tel|mobile|cell|fax|e?mail|website|contact|salesperson|salesman|rep|manager"
    r"|territory|department|dept|division|payer|buyer|birth|firma|strasse|straße|ort|plz|land|adresse?|telefono?"
    r"|abteilung|kostenstelle|nom|nombre|nome|naam|ville|ciudad|direccion|plaats"
)
_GOODS = (
    r"product|item|material|article|sku|description|desc|ration|formula|recipe|batch|lot|bin|silo|species"
    r"|protein|moisture|artikel\w*|bezeichnung|produkt|produit|producto|prodotto|omschrijving"
)
_REMARKS = r"notes?|remarks?|comments?|memo|instructions|bemerkung(?:en)?|notiz|commentaires?|observaciones"
_VEHICLES = r"plate|registration|reg|vin|make|model|year|colou?r|axles|odometer|kennzeichen|baujahr"
_SUBJECT = re.compile("|".join((_MONEY, _RECORDS, _CONTACTS, _GOODS, _REMARKS, _VEHICLES)))
_QUALIFIER = re.compile(
    r"[a-z]|\d+|id|no|nr|num|number|code|of|on|at|by|to|per|in|de|am|op|von|date|time|first|last|full|short"
    r"|net|gross|total|unit|line|list|amount|ton|tonne|kg|hour|hourly|usd|eur|gbp|customer|cust|client|farm"
    r"|account|order|sales|ship|sold|delivery|driver|employee|truck|vehicle|feed|cent(?:re|er)|group|person"
    r"|post|home|work|internal|external|your|our|licen[cs]e|method|status"
)
_WHOLE_HEADERS = {
    "": r"amount|(?:line |net |total )amount|line total|(?:order|document|doc) date|date ordered|post code"
    r"|sales (?:person|office|area|org\w*)|credit limit|purchase order(?: no| number)?"
    r"|(?:row|record) (?:id|no)|(?:confirmed|approved|booked) (?:on|by)"
    r"|last (?:delivery|order|visit)(?: date)?|(?:ship to )?state",
    "orders": r"distance.*|km|miles",
    "customers": r"distance.*|km|miles|(?:customer|account) (?:group|type)",
    "shifts": r"(?:total |paid |weekly |planned )?(?:hours|hrs)|total|duration|stunden|(?:week)?day"
    r"|week(?: no)?|employment (?:status|type)|licen[cs]e (?:no|number|expir\w+)(?: date)?"
    r"|(?:employee|staff|personnel) (?:id|no|number)|hire date|hired|(?:holiday|leave) (?:balance|days left)",
    "actuals": r"customer(?: id| no)?|(?:gross|tare)(?: weight)?(?: t| kg| lbs?)?|operator|scale",
    "legs": r"distance.*|km|miles",
    "absences": r"days|duration",
}
_UNTIL = " ?(?:-|\u2013|to|bis) ?"
_TIME_SLOT = rf"\d\d?(?:[:h]\d\d| ?[ap]m|h){_UNTIL}\d\d?(?:[:h]\d\d)?(?: ?[ap]m|h)?"


def is_harmless(column: Unread, table: str) -> bool:
    """It says nothing that is not read, or its header is about prices, records, contacts and the like."""
    return not column.values or _repeats_what_is_read(column) or _has_harmless_header(column, table)


def time_slot(column: Unread) -> str | None:
    """A cell with hours such as `08:00-10:00`, which no header makes harmless."""
    return column.phrase(_TIME_SLOT)


def _has_harmless_header(column: Unread, table: str) -> bool:
    """Each word must be known, so that `Ship-to name` passes, and `Ship-to` and `Price hold` do not."""
    own = re.findall(r"[^\W\d_]+|\d+", column.words_of_header)
    if any(re.fullmatch(_WHOLE_HEADERS[key], " ".join(own)) for key in ("", table) if key in _WHOLE_HEADERS):
        return True
    others = [word for word in own if not _SUBJECT.fullmatch(word)]
    if "status" in others and not column.is_named(words.OTHER_STATE):
        return False
    return len(others) < len(own) and all(map(_QUALIFIER.fullmatch, others))


def _repeats_what_is_read(column: Unread) -> bool:
    """A copy of a read column, a status that is in order in every row, or a mark of medical loads alone."""
    in_order = (re.fullmatch(f"{words.IN_ORDER}|{OPEN}", plain(text)) for text in column.values)
    if column.is_named(words.STATE) and all(in_order):
        return True
    if column.is_named(words.MEDICATION) and "load_type" in column.read:
        return not column.mark(words.MEDICATION, ~column.rows_where("load_type", words.MEDICATED))
    ids = (name for name in column.read if str(name).endswith("_id"))
    return any(((column.cells == column.read[name]) | (column.cells == "")).all() for name in ids)
