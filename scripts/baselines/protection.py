"""The tree over plans that protects one asset of each worst attack (Scaparra and Church 2008)."""

from collections.abc import Callable

from scripts.baselines.common import Bounds

Assets = frozenset[int]


def protect(worst: Callable[[Assets], tuple[float, Assets]], budget: float, bounds: Bounds) -> None:
    """A known attack that is as bad as the best plan's must be met, and needs no new search."""
    known: list[tuple[float, Assets]] = []

    def unmet(plan: Assets) -> Assets | None:
        attacks = (hits for cost, hits in known if cost >= bounds.upper and not hits & plan)
        return min(attacks, key=len, default=None)

    def visit(plan: Assets, barred: Assets) -> None:
        while (attack := unmet(plan)) is None:
            known.append(worst(plan))
            bounds.upper = min(bounds.upper, known[-1][0])
        for asset in sorted(attack - barred) if len(plan) < budget else ():
            visit(plan | {asset}, barred)
            barred |= {asset}

    visit(frozenset(), frozenset())
    bounds.lower = bounds.upper
