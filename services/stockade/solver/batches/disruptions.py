"""Lists of disruptions in their compact form."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from stockade.solver.batches.messages import Disruptions
from stockade.solver.core.arrays import Hits, integers


def pack(
    disruptions: Sequence[Hits], losses: ArrayLike = 1.0, changed: ArrayLike = ()
) -> Disruptions:
    return Disruptions(
        hits=integers(chain.from_iterable(disruptions)),
        ends=np.cumsum(integers(map(len, disruptions))),
        losses=np.full(len(disruptions), losses, float),
        changed=np.asarray(changed, np.int64),
    )


def unpack(disruptions: Disruptions) -> Iterator[tuple[Hits, float]]:
    hits, start = disruptions.hits.tolist(), 0
    for end, loss in zip(disruptions.ends.tolist(), disruptions.losses.tolist(), strict=True):
        yield tuple(hits[start:end]), loss
        start = end
