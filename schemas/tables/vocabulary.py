"""What ERP systems and other languages call the tables and their columns.

Each entry has patterns for a whole name as `squeeze` gives it, with spaces between and the surest first.
"""

_NO = "(?:n|no|nr|num|nummer|number|numero|id|cod|code|codice|codigo|kod|ref|reference)"


def _id_of(nouns: str) -> str:
    """As in `Kundennr`, `Code client` and `Nº de pedido`, and then the bare noun."""
    return f"(?:{nouns})[sn]?{_NO}|{_NO}(?:de|du|del|di|do)?(?:{nouns}) {nouns}"


_ORDER = _id_of("auftrag|kundenauftrag|commande|pedido|ordine|ordre|zamowieni[ae]|verkooporder")
_ORDER += " order(?:nummer|ref|reference) vbeln|sales(?:doc|document)(?:no|number)?|verkaufsb(?:eleg)?"
_CUSTOMER = _id_of("kunde?|client|cliente|klant|klienta?|debitor(?:en)?|debiteur")
_DRIVER = (
    _id_of("fahrer|chauffeur|conducteur|conductor|chofer|autista|motorista|kierowc[ay]|forare")
    + " (?:staff|payroll|personnel|personal|pers|emp|worker)(?:id|no|nr|number|nummer)|pernr|matricul[ae] "
    + "(?:employee|staff|full|worker)name|staff(?:member)?|teammember|worker|drivers "
    + "mitarbeiter(?:in)?|employe|salarie|empleado|dipendente|medewerker|pracownik "
    + "nom|nombre|nome|naam|navn|namn"
)
_TRUCK = (
    _id_of("fahrzeug|lkw|camion|vehicule|vehiculo|veicolo|voertuig|wagen|pojazd|fleet")
    + " (?:vehicle|truck)?reg(?:no|istration)?|kennzeichen|immatriculation|kenteken|targa"
)
_LINE = _id_of("linie|ladelinie|verladelinie|ladestelle|ligne|linea|lijn|loadingbay|loadingpoint")
# A file may have several of these, so each has a rank of its own.
_TICKET = " ".join(
    _id_of(nouns)
    for nouns in (
        "(?:weighbridge|weigh|weight|weighing|scale|wb)ticket",
        "ticket|tkt",
        "(?:weighbridge|weigh)docket",
        "docket",
        "wiegeschein|wiegekarte|weegbon|(?:ticket|bon)(?:de)?pesee|(?:ticket|tique)(?:de)?bascula",
    )
)
_DAY = "datum|fecha|data|dato dutydate|rosterdate|shiftstartdate tag|jour|dia|giorno|dag"
_START = (
    "(?:schicht|dienst|arbeits)?beginn|anfang|von|(?:heure(?:de)?)?debut|(?:hora(?:de)?)?(?:inicio|entrada)"
    "|(?:ora)?inizio|(?:begin|start)tijd|od signon|bookon|onduty"
)
_END = (
    "(?:schicht|dienst|arbeits)?ende|bis|(?:heure(?:de)?|hora(?:de)?)?fin|(?:hora(?:de)?)?salida"
    "|(?:ora)?fine|eind(?:e|tijd)|slutt? finishtime|signoff|bookoff|offduty"
)

READ = {
    "orders": {
        "order_id": _ORDER,
        "customer_id": "shiptoparty|warenempf(?:anger)?|kunwe selltocustomerno|soldto(?:party|pt)?"
        f"|auftraggeber|auftrgeb|kunnr|kunag {_CUSTOMER} (?:customer|account)ref(?:erence)?|customeraccount "
        f"shipto{_NO}",
        "item": "posnr|salesdocumentitem|(?:sales)?order(?:line|item)(?:no|number)|positionsn(?:r|ummer)"
        f"|zeilennr|{_NO}(?:de)?(?:ligne|linea|riga)|regel(?:nr|nummer)",
        "delivery_date": "(?:confirmed|promised)deliverydate (?:planned|scheduled)deliverydate "
        "(?:requested|required|req|reqd)(?:delivery|deliv|dlv)(?:date|dt) lieferdatum|liefertermin|liefertag"
        "|date(?:de)?livraison|f(?:echa)?(?:de)?entrega|data(?:di)?consegna|data(?:de)?entrega|(?:af)?leverdatum"
        "|lever(?:ings|ans)(?:dato|datum|dag)|(?:data|termin)dostawy|dateofdelivery|edatu "
        "wunschlieferdatum|vdatu",
        "gate_open": "lieferungab|anlieferungab|zeitfenstervon",
        "gate_close": "deliveryto|deliveryuntil|lieferungbis|anlieferungbis|zeitfensterbis",
        "loads": "(?:anzahl)?(?:fuhren|ladungen)|anzahllkw|n(?:om)?b(?:re)?(?:de)?camions|camiones|vrachten",
        "quantity": "(?:auftrags|bestell|liefer)?menge|kwmeng|orderquantityitem|(?:quantity|qty)ordered"
        "|quantite|qte|cantidad|quantita|quantidade|hoeveelheid|ilosc",
    },
    "customers": {
        "customer_id": f"{_CUSTOMER} kunnr|(?:customer|account)ref(?:erence)?|customeraccount shipto{_NO}",
        "name": "name1|kundenname|firma|(?:account|company)name|nom|nombre|nome|naam|nazwa|raisonsociale",
        "loading_min": "(?:be|ver)?lade(?:zeit|dauer)|(?:tempsde)?chargement|(?:tiempode)?carga|laadtijd",
        "drive_min": "fahrt?(?:zeit|dauer)|anfahrt(?:szeit)?|(?:tempsde)?trajet|(?:tiempode)?viaje|rijtijd",
        "unloading_min": "(?:ent|ab)lade(?:zeit|dauer)|(?:tempsde)?dechargement|(?:tiempode)?descarga"
        "|lostijd",
        "gate_hours": "(?:offnungs|oeffnungs|(?:waren)?annahme|anliefer)zeiten|(?:horaires|heures)douverture"
        "|openingstijden|openingtimes",
        "distance_km": "(?:entfernung|distancia|distanza|afstand|strecke)(?:in|en)?km",
        "latitude": "(?:gps|geo)lat(?:itude)?|latitudedeg(?:rees)?|breitengrad|latitud|latitudine"
        "|breedtegraad",
        "longitude": "(?:gps|geo)(?:lng|lon|long|longitude)|longitudedeg(?:rees)?|langengrad|longitud"
        "|longitudine|lengtegraad",
    },
    "shifts": {
        "driver_id": _DRIVER,
        "shift_start": _START,
        "shift_end": _END,
        "date": _DAY,
        "shift": "schicht|dienst|horaires?|horario|turno|zmiana",
        "truck_id": _TRUCK,
    },
    "lines": {"line_id": _LINE},
    "line_capacity": {"line_id": _LINE, "start": _START, "end": _END, "date": _DAY},
    "trucks": {
        "truck_id": _TRUCK,
        "capacity": "nutzlast|(?:lade)?kapazitat|chargeutile|capacite|cargautil|capacidad"
        "|portata|laadvermogen",
        "compartments": "(?:anzahl)?kammern|compartiments|compartimentos|compartimenten|scomparti",
    },
    "absences": {
        "driver_id": _DRIVER,
        "truck_id": _TRUCK,
        "customer_id": _CUSTOMER,
        "start": _START,
        "end": _END,
        "date": _DAY,
        "reason": "absencetype|leavetype grund|motif|motivo|reden type notes?|comments?",
    },
    "actuals": {
        "order_id": _ORDER,
        "driver_id": _DRIVER,
        "truck_id": _TRUCK,
        "line_id": _LINE,
        "date": _DAY,
        "ticket_id": _TICKET,
        "item": "item(?:no|nr|number) orderitem(?:no|number)? orderline(?:no|number)? lineitem posnr "
        "position(?:sn(?:r|ummer))? pos itm",
    },
}
"""Names that are read when a file has none of a column's own."""

BESIDE_WEEKDAYS = {
    "orders": {
        "order_id": _id_of("contract|standingorder|blanketorder|agreement|kontrakt|dauerauftrag|contrat"),
        "delivery_date": "(?:valid|effective)from|(?:start|first|from)(?:date|day)|firstdelivery"
        "|gultig(?:ab|von)",
        "end_date": "(?:valid|effective)(?:to|until|till|through)|(?:last|to|expiry)(?:date|day)|gultigbis",
    }
}
"""Names that are read only in a list of standing orders, which has the column weekdays."""

_OWN_ID = f"{_NO}|key"

LIKELY = {
    "orders": {
        "order_id": f"(?:document|doc|beleg){_NO}?|so {_OWN_ID} .*(?:order|auftrag).*{_NO}",
        "customer_id": f"ac|acct(?:no)?|shipto|soldto|farm{_NO}? .*(?:customer|kunde|client).*{_NO}",
        "load_type": "feed|feed(?:class|category|kind)|futter(?:art|typ)|typedaliment|tipodepienso|voersoort",
        "delivery_date": ".*deliv.*(?:date|day|on) "
        "(?:requested|required|promised|wanted|due)(?:date|on|for)? "
        "wunschtermin|termin (?:planned)?(?:ship(?:ment|ping)?|d[ei]spatch)(?:date|on)|warenausgang",
        "quantity": "(?:net|total)?(?:tons|tonnes|tonnage|tonnen|toneladas|weight|gewicht|poids|kilos)"
        "(?:t|kg|lbs?)? .*(?:quantity|qty)|aantal|antal(?:ton)?",
        "gate_open": "(?:delivery|time)?(?:window|slot)(?:from|start|begin)|timefrom|fromtime",
        "gate_close": "(?:delivery|time)?(?:window|slot)(?:to|end|until)|timeto|totime",
        "weekdays": "(?:delivery|repeat)days|days|liefertage",
        "delivered_quantity": "(?:tons|tonnes)?(?:already)?delivered(?:t|kg|tons|tonnes)|tonne?s?delivered",
        "status": "statut|stato|etat|situacion|auftragsstatus"
        "|(?:order|overall|document|doc|line)(?:status|state)",
        "is_cancelled": "cancell?ed|deleted|isdeleted|storniert|storno|abgru|reasonforrejection|absagegrund",
    },
    "customers": {
        "customer_id": f"ac|acct(?:no)?|shipto(?:party)?|farm{_NO}? {_OWN_ID}",
        "gate_hours": "horaires?|horario|orari[o]?|businesshours",
        "largest_truck": "(?:(?:max|maximum|biggest)(?:truck|vehicle|lorry|payload|weight)(?:size|capacity)?"
        "|(?:truck|vehicle|weight)(?:size|limit))(?:t|kg|lbs?|tons|tonnes)?",
        "needs": "(?:required|needed|special)?equipment(?:required|needed)?",
        "distance_km": "(?:road)?distance|entfernung|distancia|distanza|afstand",
    },
    "shifts": {
        "shift_start": "van|in|de|desde|dalle|fr[ao]",
        "shift_end": "tot|out|do|hasta|alle|till?",
        "break_min": "pause|pausa|pauze|(?:lunch|meal|unpaid)(?:break)?(?:mins?|minutes)?",
    },
    "lines": {"line_id": f"bay|spout {_OWN_ID} name"},
    "trucks": {
        "truck_id": _OWN_ID,
        "last_load_type": "(?:last|previous)(?:product|feed|carried)",
        "capacity": "tons|tonnes|tonnage|tonnen|(?:truck)?size(?:t|kg)?",
        "compartments": "bins|chambers|hoppers|pots",
        "skills": "equipment|features|ausstattung",
    },
    "actuals": {
        "order_id": f"(?:document|doc|beleg){_NO}?",
        "load_start": "timein|intime|weighin|tare(?:time|weighed)|firstweigh.*|einfahrt",
        "loaded_at": "timeout|outtime|weighout|gross(?:time|weighed)|secondweigh.*|ausfahrt",
        "quantity": "net(?:to)?(?:weight|wt|gewicht)?(?:t|kg|lbs?|tons|tonnes)?",
    },
}
"""Names that are never read by themselves, but that `dax init --from` maps, and an error suggests."""

TABLE_NAMES = {
    "orders": "order|sales|deliveries|auftr|bestell|commande|pedido|ordin[ei]|ordre|zamowien|va05",
    "customers": "customer|client|account|farm|shipto|kund|klant|klien|debit",
    "shifts": "shift|roster|rota|dienstplan|schicht|planning|turn[oi]|cuadrante|rooster|grafik",
    "lines": "loadingline|bays|linien|ladestellen|lignes|lineas",
    "trucks": "truck|vehic|fleet|lorr[yi]|fahrzeug|fuhrpark|lkw|camion|voertuig",
    "absences": "absen|holiday|vacation|sick|leave|abwesen|urlaub|conges|ausencia|assenz|afwezig|verlof",
    "legs": "legs|matrix|distances|drivetimes|traveltimes|fahrzeiten",
    "actuals": "actual|weighbridge|ticket|waage|wiege|pesee|bascul",
}
"""Parts of the name of a file or sheet that speak for a table."""

OTHER_DOCUMENTS = (
    "purchas|invoice|quot|offer|return|credit|histor|archiv|closed|shipped|delivered|rechnung|factur"
)
"""Parts of the name of a file that may have the columns of orders, and yet hold nothing to deliver."""

OTHER_DOCUMENT_HEADERS = (
    "(?:supplier|vendor|lieferant|fournisseur).*|(?:gross|tare)(?:weight|wt)?(?:t|kg|lbs?)?|deliveredon"
    f"|(?:invoice|quote|quotation|creditnote|ticket|rma){_NO}?"
)
"""Headers that raise the same doubt."""

PRODUCT = "product(?:name|description)?|feedname|ration|produkt|produit|producto|prodotto"
"""Headers that are kept for the driver's sheet in orders with quantities, unless `keep` names others."""

FOR_THE_DRIVER = (
    "(?:product|item|material|article|feed)(?:name|description)?|description|ration|formula"
    "|(?:bin|silo)(?:no)?|artikel|bezeichnung|produkt|produit|producto|prodotto|omschrijving|towar"
    "|(?:tele)?phone(?:no|number)?|mobile|tel|telefono?|telefoon|(?:delivery|driver)(?:notes?|instructions)"
)
"""Headers that `dax init --from` keeps for the driver's sheet."""
