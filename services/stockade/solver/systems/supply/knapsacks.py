"""Sets of whole customers that fit one facility, by dynamic programming over lists of states.

maximize Σ_{i ∈ S} value[i]  subject to  Σ_{i ∈ S} size[i] ≤ capacity
"""

from collections.abc import Callable

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers

_MOST_ITEMS = 63
_MOST_STATES = 30_000


class TooManySetsError(Exception):
    """Listing sets would be slower than the plain MILP."""


def best_sets(value: Floats, size: Floats, capacity: float, count: int) -> tuple[Floats, Flags]:
    """The values and members of the best set, last, and of up to `count` - 1 other good ones."""
    values, members = _sets(value, size, capacity, value > 0, None)
    return values[-count:], members(np.arange(len(values))[-count:])


def sets_reaching(
    value: Floats, size: Floats, capacity: float, usable: Flags, least: float
) -> Flags:
    """The members of every set of usable items whose value is at least `least`."""
    values, members = _sets(value, size, capacity, usable, least)
    return members(np.arange(len(values)))


def _sets(
    value: Floats, size: Floats, capacity: float, usable: Flags, least: float | None
) -> tuple[Floats, Callable[[Integers], Flags]]:
    items = np.flatnonzero(usable & (size <= capacity))
    items = items[np.argsort(-value[items] / size[items], kind="stable")]
    if len(items) > _MOST_ITEMS:
        raise TooManySetsError
    sizes = np.append(0.0, size[items].cumsum())
    gains = np.append(0.0, np.maximum(0.0, value[items]).cumsum())
    used, total, bits = np.zeros(1), np.zeros(1), np.zeros(1, np.int64)
    for position, item in enumerate(items.tolist(), 1):
        fits = used + size[item] <= capacity
        used = np.concatenate([used, used[fits] + size[item]])
        total = np.concatenate([total, total[fits] + value[item]])
        bits = np.concatenate([bits, bits[fits] | (1 << (position - 1))])
        hope = total + np.interp(sizes[position] + capacity - used, sizes, gains) - gains[position]
        if least is None:
            # Only a set that no smaller one beats, and that could still pass the best.
            order = np.argsort(used, kind="stable")
            record = np.maximum.accumulate(total[order])
            keep = order[(total[order] == record) & (hope[order] >= 0.9 * record[-1])]
        else:
            keep = np.flatnonzero(hope >= least)
        used, total, bits = used[keep], total[keep], bits[keep]
        if len(used) > _MOST_STATES:
            raise TooManySetsError

    def members(states: Integers) -> Flags:
        chosen = np.zeros((len(states), len(value)), bool)
        chosen[:, items] = (bits[states, None] >> np.arange(len(items))) & 1
        return chosen

    return total, members
