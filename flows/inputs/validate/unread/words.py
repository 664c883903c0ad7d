"""Patterns for what headers and cells say, in lower case and without accents, in the languages of exports."""

# Headers. Each pattern matches from the beginning of a word.

MONEY = (
    r"pric|cost|valu|vat\b|tax|discount|margin|rate\b|pay(?!load)|wage|credit|terms|per\b"
    r"|currency|usd|eur|gbp|freight|charge\b|surcharge|fees?\b|commission|balance"
    r"|\w*preis|\w*wert\b|\w*betrag|rabat|mwst|fracht"
    r"|prix|montant|remise|tva\b|precio|import[eo]\b|descuento|iva\b|prezz|sconto|preco|valor"
    r"|\w*prijs|bedrag|korting|btw\b|\w*pris\b|belopp|cena|wartosc"
)
RECORDS = (
    r"creat|enter|entry|modif|chang|updat|edit|export|print|invoic|bill|post|booked|placed|received|doc"
    r"|order(?:ed)? ?(?:dat|on|at|time)|date ordered|since|last\b|birth|hire|expir|licen|service date|inspect"
    r"|approv|sync|timestamp|erfass|beleg|erstell|angelegt|geandert|bestelldat|auftragsdat|rechnung|eintritt"
    r"|saisi|factur|fattur|faktur|(?:date|fecha|data) (?:de |del |do )?(?:commande|pedido|ordine|zamow|alta)"
    r"|cread|aangemaakt|gewijzigd|skapad|oprettet|opprettet|utworz"
)
OTHER_FACTS = (
    r"year|month|period|address|street|zip|phone|tel|fax|mobile|mail|lat(?:itude)?\b|lon(?:g|gitude)?\b|lng"
    r"|dist|km|mile|contact|sales ?(?:p|r|m)|age\b|protein|moisture|duration|minutes|min\b|days\b"
    r"|head\b|herd|flock|adres|plz\b"
)
DELIVERY = r"deliver|arriv|ship|requ|load|d[ei]spatch|liefer|livr|entreg|conseg|lever|dostaw"
EARLIER = r"last\b|prev|letzte|dernie|ultim"
DATE = r"date|due|day|req|need|want|promis|deliv|\w*datum|\w*termin|fecha|data\b"
TIME = r"time|eta\b|\w*zeit|open|clos|hours|slot|window|heure|hora|ora\b|\w*tijd|creneau|godzin"
AN_ID = (
    r"(?:id|no|nr|num|number|code|ref|po|sku|plant|site|bin|silo|route|zone|material|product|article|week|kw"
    r"|house|barn|shed|formula|recipe|region|depot|departe?ment|dept|batch|lot|artikel|werk|\w*nummer)\b"
)
QUANTITY = (
    r"qty|quant|tons?\b|tonn|tonel|t\b|mt\b|kgs?\b|kilo(?!m)|lbs?\b|pounds|weight|wt\b|mass|bulk$|vol|m3"
    r"|bushel|bu\b|cwt|pallets|bags|lit(?:re|er)s|gallons|cubic|yards|units\b|\w*menge|\w*gewicht|anzahl"
    r"|poids|qte\b|cantidad|peso|q\.? ?li\b|q\.?ta\b|aantal|hoeveel|antal|vikt|mangd"
    r"|ilosc|waga|количеств|вес\b"
)
LOADS = r"(?:truck ?)?loads\b|trucks\b|trips\b|deliveries\b|lkw\b|fuhren|camion[es]|viajes|vrachten"
STATE = (
    r"\w*status|stat\b|sts\b|state\b|stage\b|statut|etat\b|estado|situa[cz]|stato\b|stan\b|stav\b|zustand"
    r"|tila\b|статус|состояние"
)
OTHER_STATE = (
    r"pay|invoic|bill|print|mail|sync|export|tax|employ|contract|zahl|rechn|fa[ck]tur|paiement|ship.to"
)
CANCELS = (
    r"cancel+ed|cancel$|cancel+(?:ation)? (?:flag|ind|reason|code)|delet|del$|void|storn|(?:on )?hold\b"
    r"|blocked|\w+ block\b|reject|\w*losch|\w*sperr|absage|an+ul|supprim|bloqu|blocc|vervallen|geannul|makul"
)
DONE = r"(?:shipped|delivered|closed|completed?|d[ei]spatched|erledigt|geliefert|livree?|servido|evaso)\W*$"
ACTIVE = r"activ|aktiv|actif|valid\b|avail|in service|in use|enabled|approved|released|verfugbar|disponib"
MEDICATION = r"medi[ckz]|vfd|rx\b|drug|prescri|arznei"
ABSENCE = r"absen|sick|leave|holiday|cancel|abwesen|urlaub|krank|ausen|assen|afwezig|verlof|conge|nieobec"
ALLOWANCE = r"balance|entitle|remain|left|allow|pay|rest|anspruch|saldo|solde"
NAME_OR_PLACE = r"name|customer|farm|address|street|client|kunde"
GOODS = r"product|item|material|article|feed|ration|formula|recipe|artikel|futter"
BREAK = r"(?:lunch|breaks?|meal|paus[ae]n?|pauze|przerwa)\b"
WORKED = r"hours|hrs|length|paid|total|overtime|ot\b|actual|worked"
WORKED += r"|soll|arbeitszeit|std|stunden|dauer|uren|heures|horas"
PERSON = (
    r"surname|(?:last|first|family) ?name|nachname|vorname|prenom|apellido|cognome|achternaam|nazwisko"
    r"|(?:pers|staff|payroll|badge|emp)\w*\W*(?:n[or]|num|id)|matricul"
)

# Cells. Each pattern matches a whole cell, or whole words in one.

YES = r"y|yes|x|true|1|j|ja|oui|si|sim|tak|wahr"
NO = r"n|no|false|0|nein|non|nee|nej|nie|nao|falsch|inactive"
CANCELLED = (
    r"cancel+ed|cancel+ation|voided|deleted|withdrawn|on hold|credit hold|do not (?:ship|deliver|load|send)"
    r"|storniert|abgesagt|geloscht|gesperrt|an+ul+(?:ee?|ad[oa]|at[oa]|owan[eoy]|eret|ert)|supprimee?"
    r"|cancel+a[dt][oa]|geannuleerd|vervallen|makulerad|zruseno|peruttu|отменен.?"
)
NOT_OPEN = (
    r"cancel|canc?|cxl|cnx|void|storno|hold|held|blocked|rejected|closed|delivered|shipped|completed?"
    r"|postponed|geliefert|erledigt|livree|entregado|servido|evaso|geleverd"
)
NO_DELIVERY = (
    r"quot(?:e|ation)|return|credit (?:note|memo)|(?:customer )?(?:pick.?up|collect(?:ion|s)?)"
    r"|will.call|ex.works|angebot|retoure?|gutschrift|(?:selbst)?abhol(?:ung|er)|devis|enlevement|afhalen"
)
MEDICATED = r"medicated|medical|med|medicad[oa]|medicato|medicamenteux|gemedicineerd|medizinal\w*"
NOT_MEDICATED = r"\b(?:non?|not|un|sin|sans|niet)[ -]?medi?"
NATURAL = r"natural|organic|bio|ecologico"
UNIT = r"t|to|mt|tons?|tonnes?|kgs?|lbs?|m3|bu|dt|pallets?|bags?|loads?"
AWAY = (
    r"sick|vacation|absent|holiday|(?:on|annual) leave|no.show|krank|urlaub|malade|vacaciones|ziek|verlof"
    r"|urlop"
)
OUT_OF_USE = (
    r"down|broken|out of (?:service|order|use)|(?:in |under )?(?:maintenance|repair)|inactive|closed|retired"
    r"|sold|workshop|off.?line|off road|werkstatt|defekt|wartung|en panne|atelier|averiado|taller"
)
IN_ORDER = r"ok|active|available|in (?:service|use)|working|published|confirmed|approved|scheduled|planned"
IN_ORDER += r"|(?:full|part).time|permanent|casual|agency"
PART_OF_DAY = r"[ap]\.?m\.?|morning|afternoon|evening|(?:vor|nach)mittags?|matin|apres.midi|manana|tarde"
TIME_LIMIT = (
    r"(?:before|after|by|until|from|bis|ab|vor|avant|apres|antes de las|voor) "
    r"\d\d?(?::\d\d(?: ?[ap]m)?| ?(?:[ap]m|h|uhr))"
)
