"""A good packing of whole customers, with no proof: tabu search over shifts and swaps.

    maximize  Σ_i saving[site[i], i] − Σ_j penalty[j] · max(0, load[j] − capacity[j])

A facility's penalty rises while it is overloaded, and all fall while none is, so the search keeps
crossing the edge of what fits (Yagiura, Ibaraki and Glover 2004).
"""

from collections.abc import Iterator

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, totals
from stockade.solver.core.highs import StopCheck

_TENURE = 5, 13
_RISE, _FALL = 1.15, 0.8


def better_packings(
    saving: Floats,
    demand: Floats,
    capacity: Floats,
    site: Integers,
    patience: int,
    check_stop: StopCheck,
) -> Iterator[Integers]:
    """Each fits, and saves more than the last. Site -1 is the lost sale."""
    count, customers = len(capacity) + 1, np.arange(len(demand))
    saving = np.vstack([np.where(saving > 0, saving, -np.inf), np.zeros(len(demand))])
    site = np.where(saving[site, customers] > 0, site, count - 1)
    capacity, best = np.append(capacity, 4 * demand.sum()), saving[site, customers].sum()
    usual = np.maximum(0.0, saving).max(axis=0).sum() / (demand.sum() or 1.0)
    penalty, barred_until = np.full(count, usual / 4), np.zeros(saving.shape)
    random, step, last = np.random.default_rng(0), 0, patience
    while (step := step + 1) <= last:
        check_stop()
        spare, own = capacity - totals(site, demand, count), saving[site, customers]
        if (spare < 0).any():
            penalty[spare < 0] *= _RISE
        else:
            penalty *= _FALL
            if own.sum() > best * (1 + 1e-12):
                best, last = own.sum(), step + patience
                yield np.where(site < count - 1, site, -1)
        np.clip(penalty, 1e-3 * usual, 1e3 * usual, out=penalty)
        offers = np.where(barred_until > step, -np.inf, saving)
        offers[site, customers] = -np.inf
        paid = penalty * np.maximum(0.0, -spare)
        # By customer: what its facility gains by giving it up, before what is still too much.
        freed, room, rate = paid[site] - own, spare[site] + demand, penalty[site]
        overloads = penalty[:, None] * np.maximum(0.0, demand - spare[:, None]) - paid[:, None]
        shifts = offers - overloads + (freed - rate * np.maximum(0.0, -room))
        taking = (
            offers[site] + freed[:, None] - rate[:, None] * np.maximum(0.0, demand - room[:, None])
        )
        swaps = taking + taking.T
        shift, swap = int(shifts.argmax()), int(swaps.argmax())
        if swaps.flat[swap] > shifts.flat[shift]:
            movers = list(divmod(swap, len(demand)))
            targets = site[movers[::-1]]
        elif shifts.flat[shift] > -np.inf:
            movers, targets = [shift % len(demand)], np.array([shift // len(demand)])
        else:
            continue
        barred_until[site[movers], movers] = step + random.integers(*_TENURE)
        site[movers] = targets
