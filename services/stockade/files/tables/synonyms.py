"""The words that planners and road data use for Stockade's fields and sheets.

Words are written without case, spacing or punctuation, and `a|b+c|d` stands for ac, ad, bc and bd.
Units, scales, periods and qualifiers such as "annual" are taken off a title before it is looked up.
"""

from itertools import product
from typing import NamedTuple


class Words(NamedTuple):
    """Titles that mean a field, that stand in for it where nothing better does, and that may mean
    it. So may any title that holds one of the `hints`. A `likely` one ranks just below the clear.

    Between two columns of names the earlier word wins. Columns of numbers compete instead.
    """

    clear: str = ""
    stand_in: str = ""
    maybe: str = ""
    hints: str = ""
    likely: str = ""


def expand(words: str) -> list[str]:
    return [
        "".join(parts)
        for pattern in words.split()
        for parts in product(*(choices.split("|") for choices in pattern.split("+")))
    ]


FACILITY = (
    "facility|site|depot|warehouse|plant|factory|supplier|dc|distributioncenter|distributioncentre"
    "|hub|mill|terminal|whse|wh|supplypoint"
)
CUSTOMER = "customer|client|market|store|retailer|shop|outlet|buyer|cust|demandpoint|shipto"
FROM = "from|origin|start|source|shipfrom|orig|src"
TO = "to|destination|target|end|sink|dest|dst"
_KEY = "id||name|code|no|number|key"
_PLACE = f"node|site|location|city|point|vertex|junction|station|zone+{_KEY}"
_OTHER_NAMES = f"code label key description location|city|town+{_KEY}"
_FREIGHT = "shipping|transport|transportation|freight|delivery|haulage|travel|lane|variable"
_PRICES = (
    f"cost|costs unitcosts {_FREIGHT}+cost|costs|rate|rates|price|charge rate rates tariff freight"
    " unitrate kosten"
)
_LENGTHS = (
    "length distance time dist len km miles minutes"
    " travel|transit|drive|driving|freeflow|road+time|distance fftt fft duration"
)
_QUANTITY = "qty|quantity|volume|units|amount|tonnes|tons|pallets|cases"
_DEMAND = (
    f"{_QUANTITY}+|required|needed|ordered|demanded requirement|order|need+|s |req|reqd+qty req"
    " required forecast consumption bedarf"
)
_SHORTAGE = "lostsale|lostsales|shortage|stockout|unmetdemand|unserved|shortfall"
_PENALTY = f"{_SHORTAGE}+cost|penalty cost|penalty+{_SHORTAGE}"
_CAPACITY = Words("cap capacities throughput kapazität", "", "limit max maximum", "capacity cap")
_CHANCE = "probability|prob|chance|likelihood"

# By field, or by sheet and field. A sheet's words go before the field's own.
FIELDS = {
    "id": Words(stand_in=_OTHER_NAMES),
    "facilities.id": Words(f"site depot warehouse {FACILITY}+{_KEY} source origin"),
    "customers.id": Words(f"client {CUSTOMER}+{_KEY} destination", "region zone area site"),
    "backup_sites.id": Words(f"site backup {FACILITY}+{_KEY}"),
    "nodes.id": Words(f"{_PLACE} osmid"),
    "sites.id": Words(f"{FACILITY}+{_KEY} node"),
    "arcs.id": Words("link linkid edge|segment|road+id edge"),
    "levels.id": Words("option measure protection"),
    "latitude": Words("lat", "ycoord", "y ycoordinate northing"),
    "longitude": Words("lon long lng", "xcoord", "x xcoordinate easting"),
    "capacity": _CAPACITY,
    "facilities.capacity": Words(
        "supply available availability production|supply|output|throughput|handling+capacity|limit"
        f" {_QUANTITY}|supply+available storagecapacity"
        f" max|maximum+{_QUANTITY}|output|production",
        "",
        f"{_QUANTITY} output production stock stockonhand onhand inventory size",
        "supply throughput",
    ),
    "arcs.capacity": Words("maxflow|upperbound|bandwidth|flowlimit", "", "upper ub"),
    "demand": Words(hints="demand"),
    "customers.demand": Words(f"{_DEMAND} order|demand|sales+qty|quantity|volume", "sales"),
    "commodities.demand": Words(f"{_DEMAND} trips flow"),
    "nodes.demand": Words("requirement required consumption netdemand", "", _QUANTITY),
    "nodes.supply": Words("available production netsupply balance b", "", _QUANTITY, "supply"),
    "lost_sale_cost": Words(f"{_PENALTY} penalty penaltycost", hints="penalty shortage stockout"),
    "demands.lost_sale_cost": Words("margin unitmargin", "", "profit"),
    "fixed_cost": Words(
        "fixedcosts fixed opening|open|setup|build|construction+cost costtoopen",
        "",
        "cost capex investment rent",
        "fixed",
    ),
    "transfer_cost": Words("relocationcost"),
    "attack_cost": Words("interdiction|hit+cost costto+attack|interdict|destroy"),
    "failure_probability": Words(
        f"failure|fail|disruption|outage+{_CHANCE} {_CHANCE}+failure|disruption pfail",
        "",
        "risk reliability disruptionrisk",
        "probability prob failure fail likelihood outage disruption",
    ),
    "probability": Words("prob chance likelihood p", "", "weight"),
    "immune": Words(
        "invulnerable indestructible", "", "protected hardened fortified vulnerable atrisk"
    ),
    "unit_cost": Words(_PRICES, "", "price charge fee", "cost costs price tariff freight"),
    "arcs.unit_cost": Words(stand_in=_LENGTHS, likely="weight impedance"),
    "costs.unit_cost": Words(stand_in=f"{_LENGTHS} price charge"),
    "recipes.unit_cost": Words("production|making|conversion+cost"),
    "delay": Words("addeddelay|interdictiondelay|attackdelay", "", "penalty", "delay"),
    "tail": Words(f"{FROM} {FROM}|tail+{_KEY} {FROM}|tail|init|a|f+{_PLACE} u i node+1|a|from"),
    "head": Words(f"{TO} {TO}|head+{_KEY} {TO}|head|term|b|t+{_PLACE} v j node+2|b|to"),
    "source": Words(f"{FROM} {FROM}+{_KEY} {FROM}|o+{_PLACE}"),
    "sink": Words(f"{TO} {TO}+{_KEY} {TO}|d+{_PLACE}"),
    "two_way": Words("|is+bidirectional|bothways|twoway|undirected|bothdirections 2way"),
    "one_way": Words("|is+oneway|directed|unidirectional 1way"),
    "direction": Words("dir dirflag directions directionality travel|traffic|flow+direction"),
    "costs.customer": Words(f"{CUSTOMER}+{_KEY} {TO}+{_KEY} {TO}+{CUSTOMER}|{_PLACE}"),
    "costs.facility": Words(f"{FACILITY}+{_KEY} {FROM}+{_KEY} {FROM}+{FACILITY}|{_PLACE}"),
    "site": Words(f"{FACILITY}+{_KEY} location"),
    "demands.site": Words(f"{CUSTOMER}+{_KEY}"),
    "product": Words(f"item sku part material product|item|part+{_KEY}"),
    "inputs.product": Words("parent assembly"),
    "input": Words("component child ingredient"),
    "quantity": Words("qty units"),
    "inputs.quantity": Words("quantityper qtyper"),
    "stocks.quantity": Words("onhand stock inventory", hints="quantity qty stock inventory"),
    "rate": Words(f"demand demandrate {_QUANTITY}"),
    "recovery_time": Words("ttr timetorecover timetorecovery", "", "downtime", "recovery"),
    "levels.cost": Words("price protection|hardening|investment+cost", "", "capex", "cost price"),
    "backup_capacity": Words("backup extra|added+capacity", hints="capacity backup"),
    "retained_fraction": Words("retained", hints="retained"),
    "capacity_loss": Words("loss", "", "severity damage"),
    "failed": Words("failures disrupted down failed+sites|facilities sites|facilities+down|hit"),
    "setting": Words("field key name parameter path option"),
}
# These leave a title's meaning as it is. So does the name of the sheet's own kind of thing.
QUALIFIERS = {
    *("max", "maximum", "total", "average", "avg", "mean", "expected", "forecast", "planned"),
    *("projected", "estimated", "est", "available", "nominal", "rated", "installed", "unit"),
    *("annual", "yearly", "quarterly", "monthly", "weekly", "daily", "hourly"),
    *("link", "edge", "road", *FACILITY.split("|"), *CUSTOMER.split("|")),
}
# With one of these, a title that holds "cost" is no cost of shipping.
OTHER_COSTS = {
    *("repair", "maintenance", "replacement", "upgrade", "capital", "construction"),
    *("protection", "hardening", "fortification"),
}
# They count only where the problem lacks that sheet.
SHEETS = {
    "facilities": f"{FACILITY}+|s factories sources origins supply supplies capacity capacities",
    "customers": f"{CUSTOMER}+|s destinations demand demands",
    "costs": f"{_FREIGHT}|unit|+cost|costs|rates|costmatrix freight tariffs lanes"
    " distance+|s|matrix",
    "arcs": "edge|link|road|lane|route|segment|connection+|s edgelist network",
    "nodes": "vertices junctions intersections",
    "levels": "protection+|levels|options",
    "settings": "parameters params options assumptions",
}
