"""What tables of nodes and arcs leave to be worked out."""

from collections import Counter, defaultdict

from stockade.files.decoding import Document
from stockade.files.faults import and_more, quoted, refusal
from stockade.files.graphs.graph import name_parallel_arcs, repeated_arcs
from stockade.files.options import ReadOptions
from stockade.files.tables.cells import is_number, key_of, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.mapping import is_mapping
from stockade.files.tables.records import Records
from stockade.files.tables.references import Ids, loosened


def drop_shared_names(arcs: Records, findings: Findings) -> None:
    """The links of one road share its name, which then is no id."""
    table = arcs.table
    while "id" in arcs.found and key_of(table.titles[arcs.column("id")]) != "id":
        names = Counter(filter(None, map(text_of, arcs.cells("id"))))
        shared = next((name for name, count in names.items() if count > 1), None)
        if shared is None:
            return
        message = f"{quoted(shared)} names several rows, so this column does not hold their ids"
        findings.notice(table.header_at(arcs.found.pop("id")[0]), message)
        if arcs.names:
            arcs.found["id"] = {0: arcs.names.pop(0)}


def nodes_of(arcs: Records, findings: Findings) -> Ids:
    """The ends of the arcs, with one spelling for each: 2 and 2.0 are one node."""
    pairs = list(zip(arcs.cells("tail"), arcs.cells("head"), strict=True))
    names = dict.fromkeys(text_of(end) for pair in pairs for end in pair)
    names.pop("", None)
    spellings = defaultdict(list)
    for name in names:
        spellings[loosened(name)].append(name)
    alike = [each for each in spellings.values() if len(each) > 1]
    joined = {frozenset(map(text_of, pair)) for pair in pairs} if alike else set()
    merged: dict[str, str] = {}
    for each in alike:
        kept = min(each, key=len)
        others = [name for name in each if name != kept]
        # An arc between them shows that they are meant apart.
        if not any(frozenset((kept, name)) in joined for name in others):
            merged |= dict.fromkeys(others, kept)
    if words := [name for name in merged if not is_number(name)]:
        message = (
            f"{quoted(words[0])} and {quoted(merged[words[0]])}{and_more(len(words))} are read as "
            "one node; to keep them apart, list both on a sheet nodes"
        )
        findings.warn(arcs.table.sheet.place, message)
    return Ids(dict.fromkeys(merged.get(name, name) for name in names), merged)


def complete_network(
    network: Document,
    nodes: Ids,
    tables: dict[str, Records],
    options: ReadOptions,
    findings: Findings,
) -> None:
    network.setdefault("nodes", [{"id": name} for name in nodes.names])
    if "nodes" in tables:
        _split_signed(network["nodes"], tables["nodes"], findings)
    if _lacks_settings(tables):
        network["arcs_at_risk"] = True
        findings.notice(
            findings.place, "has no settings, so the arcs are at risk and the nodes are not"
        )
    if options.lost_sale_cost is not None:
        _price_lost_sales(network, options.lost_sale_cost)
    findings.warnings += repeated_arcs(network["arcs"])
    if network.get("arcs_at_risk"):
        name_parallel_arcs(network["arcs"])


def _lacks_settings(tables: dict[str, Records]) -> bool:
    """A sheet that only maps titles says nothing of the problem."""
    if "settings" not in tables:
        return True
    names = list(map(text_of, tables["settings"].cells("setting")))
    return bool(names) and all(map(is_mapping, names))


def _price_lost_sales(network: Document, cost: float) -> None:
    wanting = [*network["nodes"], *network.get("commodities", ())]
    unpriced = [each for each in wanting if each.get("demand") and "lost_sale_cost" not in each]
    if not unpriced:
        raise refusal("--lost-sale-cost", "no demand lacks a cost of its own; drop it")
    for each in unpriced:
        each["lost_sale_cost"] = cost


def _split_signed(nodes: list[Document], records: Records, findings: Findings) -> None:
    """Where one column serves for both, a negative supply is a demand, and the other way round."""
    sides = {"supply", "demand"}
    if len(given := sides & records.found.keys()) != 1:
        return
    [own], [other] = given, sides - given
    negative = [node for node in nodes if node.get(own, 0) < 0]
    for node in negative:
        node[other] = -node.pop(own)
    if negative:
        message = f"a positive number is read as {own}, and a negative one as {other}"
        findings.notice(records.table.header_at(records.column(own)), message)
