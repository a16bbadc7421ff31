"""Gives customers and backup sites their `unit_costs` from the costs sheet."""

import math
from collections.abc import Callable

from stockade.files.decoding import Document
from stockade.files.faults import and_more, printable, quoted
from stockade.files.tables.findings import Findings
from stockade.files.tables.lanes import Costs, Lanes
from stockade.files.tables.layout import ENTITIES
from stockade.model.errors import FieldPath


def assign_costs(document: Document, lanes: Lanes, place: str, findings: Findings) -> None:
    supply = document["supply"]
    count = len(supply["facilities"])
    sites = document.get("recovery", {}).get("backup_sites", [])
    by_distance = supply.get("cost_per_km") is not None
    sharing = _Sharing(place, by_distance, lanes.misnamed, findings)
    rows = [row[:count] for row in lanes.grid]
    sharing.give("customers", supply["customers"], rows, supply["facilities"], lanes.place_of)
    sharing.give(
        "backup_sites",
        sites,
        [[row[count + site] for row in lanes.grid] for site in range(len(sites))],
        supply["customers"],
        lambda site, customer: lanes.place_of(customer, count + site),
    )


class _Sharing:
    def __init__(self, place: str, by_distance: bool, misnamed: bool, findings: Findings) -> None:
        self._place = place
        self._by_distance = by_distance
        self._misnamed = misnamed
        self._findings = findings

    def give(
        self,
        sheet: str,
        owners: list[Document],
        rows: list[Costs],
        others: list[Document],
        place_of: Callable[[int, int], str],
    ) -> None:
        layout, findings = ENTITIES[sheet], self._findings
        gaps, first_gap, priced = 0, (0, 0), set()
        for position, (owner, costs) in enumerate(zip(owners, rows, strict=True)):
            path: FieldPath = (*layout.path, position, "unit_costs")
            entity = f"{layout.noun} {printable(owner.get('id', ''))}"
            missing = costs.count(None)
            if missing == len(costs):
                if not self._by_distance and "unit_costs" not in owner:
                    message = 'has no cost on this sheet; add its costs, or "no lane"'
                    is_echo = self._misnamed or "id" not in owner
                    findings.fault(self._place, "" if is_echo else message, path, entity)
                continue
            if "unit_costs" in owner:
                findings.fault(self._place, f"is also on the sheet {sheet}; keep one", path, entity)
            if missing and not gaps:
                first_gap = position, costs.index(None)
            gaps += missing
            priced.add(position)
            filled = owner["unit_costs"] = [math.inf if cost is None else cost for cost in costs]
            if math.isnan(sum(filled)):
                findings.stand_ins.update(
                    (*path, at) for at, cost in enumerate(filled) if cost != cost
                )
        if gaps and not self._misnamed:
            ends = [quoted(end.get("id")) for end in (owners[first_gap[0]], others[first_gap[1]])]
            message = f"no cost between {' and '.join(ends)}{and_more(gaps)}: read as no lane"
            findings.notice(place_of(*first_gap), message)

        def locate(path: FieldPath) -> str | None:
            match path[2:] if path[:2] == layout.path else ():
                case (int(position), "unit_costs", int(other)) if position in priced:
                    return place_of(position, other)
            return None

        findings.locators.append(locate)
