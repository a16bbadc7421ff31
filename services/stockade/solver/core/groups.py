"""Assets that fail together.

What an adversary or chance picks is a *strike*: an element, or after all elements a group. It hits
that element, or all of the group's members.
"""

from collections.abc import Sequence

import numpy as np

from stockade.model.threat import Threat
from stockade.solver.core.arrays import Flags, Floats, Hits, hits_of, integers, totals
from stockade.solver.core.elements import given


class Groups:
    def __init__(self, threat: Threat, assets: Sequence[str], elements: int) -> None:
        groups, self._elements = threat.groups, elements
        self.count, self.only = len(groups), threat.groups_only
        self.ids = tuple(group.id for group in groups)
        self.attack_cost = given([group.attack_cost for group in groups], 1.0)
        # NaN: the threat's own.
        self.failure_probability = given([group.failure_probability for group in groups], np.nan)
        number = {name: element for element, name in enumerate(assets)} if groups else {}
        self._members = [tuple(number[name] for name in group.members) for group in groups]
        self._member = integers(each for members in self._members for each in members)
        self._group = np.repeat(np.arange(self.count), integers(map(len, self._members)))

    def struck(self, strikes: Hits) -> Hits:
        """The elements that they hit."""
        if not self.count:
            return strikes
        first = self._elements
        return hits_of(
            {e for s in strikes for e in (self._members[s - first] if s >= first else (s,))}
        )

    def spread(self, strikes: Flags) -> Flags:
        """The same for each row of a table."""
        hit = strikes[:, : self._elements].copy()
        for group, members in enumerate(self._members):
            hit[:, list(members)] |= strikes[:, self._elements + group, None]
        return hit

    def by_strike(self, values: Floats) -> Floats:
        """Each group gets what its members have above 0, unless it has a value already."""
        if len(values) == self._elements + self.count:
            return values
        return np.append(
            values, totals(self._group, np.maximum(0, values[self._member]), self.count)
        )

    def open_to_strikes(self, exposed: Flags) -> Flags:
        """By strike: whether the threat may pick it, and it hits something exposed."""
        strikes: Flags = self.by_strike(exposed.astype(float)) > 0
        strikes[: self._elements] &= not self.only
        return strikes
