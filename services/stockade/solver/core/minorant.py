"""Lower bounds that hold for every plan and disruption at once."""

from dataclasses import dataclass, field, replace

import numpy as np

from stockade.solver.core.arrays import Floats, Hits, Integers, floats, integers, totals
from stockade.solver.core.cut import Cut
from stockade.solver.core.modes import Modes, SomeModes
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.row_block import RowBlock


@dataclass(frozen=True)
class Minorant:
    """In any state, cost >= constant + the sum of its rows' terms - the shortfall penalty.

    The penalty serves `serve_before_losing`, whose cost has a kink where total capacity meets
    total demand. In each period it is max(0, penalty * (demand - capacity)): nothing on the side
    of the kink where the bound was made.
    """

    constant: float
    # By row of `Modes.table`.
    terms: Floats
    penalty: Floats = field(default_factory=floats)

    def gains(self, modes: Modes | SomeModes) -> Floats:
        """What a hit adds, by mode."""
        return (self.terms[modes.count :] - self.terms[: modes.count]) * modes.target

    def packed(self, modes: Modes | SomeModes, hits: Hits = (), part: int = 0) -> Cut:
        """A bound on an operating cost, in the form that travels."""
        terms = self.terms
        if not modes.continuous and np.isfinite(modes.least_cost):
            # No term needs to do more than bring the bound down to the least cost there is.
            raised = np.maximum(0.0, terms).sum()
            reach = max(0.0, self.constant + raised - modes.least_cost)
            terms = np.maximum(terms, -reach * (1 + ROUNDING))
        # What is only rounding goes into the constant, which keeps the cut sparse.
        faint = np.abs(terms) <= ROUNDING * abs(self.constant)
        constant = self.constant + float(np.minimum(0.0, terms[faint]).sum())
        return Minorant(constant, np.where(faint, 0.0, terms), self.penalty).sparse(
            modes, hits, part
        )

    def sparse(self, modes: Modes | SomeModes, hits: Hits = (), part: int = 0) -> Cut:
        """Measured from the default modes, so that most entries vanish.

        It is lowered by what rounding can add when its entries are summed again.
        """
        defaults = self.terms[: modes.size]
        intact, gains = self.terms[: modes.count] - defaults[modes.element], self.gains(modes)
        used = np.flatnonzero((intact != 0) | (gains != 0))
        errors = ROUNDING * (np.abs(intact) + np.abs(gains))
        error = ROUNDING * (abs(self.constant) + np.abs(defaults).sum())
        error += errors[: modes.size].sum()
        errors[: modes.size] = 0.0
        return Cut(
            part=part,
            constant=self.constant + float(defaults.sum() - error),
            modes=modes.numbers[used] if isinstance(modes, SomeModes) else used,
            intact=(intact - errors)[used],
            gains=gains[used],
            penalty=self.penalty,
            hits=integers(hits),
        )


def unpacked(cut: Cut, modes: Modes) -> Minorant:
    terms = np.zeros((2, modes.count))
    terms[:, cut.modes] = cut.intact
    if cut.gains.size:
        terms[1, cut.modes] += cut.gains
    return Minorant(cut.constant, terms.ravel(), cut.penalty)


def linear_cut(modes: Modes, constant: float, by_mode: Floats, part: int = 0) -> Cut:
    """A bound that depends on the plan alone."""
    return replace(Minorant(constant, np.tile(by_mode, 2)).sparse(modes, (), part), gains=floats())


def linear_rows(modes: Modes, constants: Floats, by_mode: Floats) -> RowBlock:
    """As `linear_cut`, for one part after another."""
    slopes, defaults = by_mode[:, modes.size :], by_mode[:, : modes.size]
    if defaults.any():
        slopes = slopes - defaults[:, modes.element[modes.size :]]
        constants = constants + defaults.sum(axis=1)
    part, item = np.nonzero(slopes != 0)
    entries, sizes, count = slopes[part, item], np.abs(constants), len(constants)
    # What is only rounding goes into the constant, which keeps the rows sparse.
    kept = np.abs(entries) > 1e-13 * sizes[part]
    faint = totals(part[~kept], np.minimum(0.0, entries[~kept]), count)
    return RowBlock(
        parts=np.arange(count),
        constants=constants + faint - ROUNDING * sizes,
        lengths=np.bincount(part[kept], minlength=count),
        modes=modes.size + item[kept],
        slopes=(entries - ROUNDING * np.abs(entries))[kept],
    )


class Shortfall:
    """Total demand less total capacity, by period."""

    def __init__(self, modes: Modes, capacity: Floats, demand: Floats) -> None:
        self._element = np.tile(modes.element, 2)
        self.demand = demand
        # By row of `Modes.table`. More than the whole demand makes no difference.
        self.capacity: Floats = np.minimum(capacity, demand)

    def at(self, rows: Integers) -> Floats:
        short: Floats = self.demand - self.capacity[rows].sum(axis=-2)
        return short

    def separable(self, minorant: Minorant, rows: Integers) -> Minorant:
        """A weaker bound without a penalty, equal to the given one in the state `rows`."""
        if not minorant.penalty.any():
            return Minorant(minorant.constant, minorant.terms)
        lost = self.capacity[rows][self._element] - self.capacity
        here = np.maximum(0, minorant.penalty * self.at(rows)).sum()
        terms = minorant.terms - np.maximum(0, minorant.penalty * lost).sum(axis=1)
        return Minorant(minorant.constant - float(here), terms)
