"""Counts the pairs of a chain's lane and a product that can reach its tail and be of use beyond."""

from collections import defaultdict
from collections.abc import Iterable

from stockade.model.chain import Chain


def moves_in(chain: Chain, few: int) -> int:
    """An upper bound, which is close unless it is at most `few`."""
    made = [(each.site, each.product) for held in (chain.recipes, chain.stocks) for each in held]
    numbers = {product: number for number, product in enumerate({each for _, each in made})}
    free = [lane for lane in chain.lanes if not lane.product]
    if (most := len(chain.lanes) + len(free) * len(numbers)) <= few:
        return most
    used = [(each.site, each.product) for each in chain.demands]
    used += [(recipe.site, each.product) for recipe in chain.recipes for each in recipe.inputs]

    def spread(starts: list[tuple[str, str]], links: Iterable[tuple[str, str]]) -> dict[str, int]:
        """By site, a bit for each product."""
        bits, onward = defaultdict[str, int](int), defaultdict[str, list[str]](list)
        for site, product in starts:
            bits[site] |= 1 << numbers[product]
        for site, other in links:
            onward[site].append(other)
        changed = set(bits)
        while changed:
            sites, changed = changed, set()
            for site, other in ((one, other) for one in sites for other in onward[one]):
                if bits[site] & ~bits[other]:
                    bits[other] |= bits[site]
                    changed.add(other)
        return bits

    named = [lane for lane in chain.lanes if lane.product in numbers]
    made += [(lane.head, lane.product) for lane in named]
    used += [(lane.tail, lane.product) for lane in named]
    had = spread(made, ((lane.tail, lane.head) for lane in free))
    wanted = spread(used, ((lane.head, lane.tail) for lane in free))
    pairs = sum((had[lane.tail] & wanted[lane.head]).bit_count() for lane in free)
    return len(chain.lanes) - len(free) + pairs
