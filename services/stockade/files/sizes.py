"""A problem's size in a few words."""

from stockade.model.problem import Problem


def size_of(problem: Problem) -> str:
    """As in "20 facilities, 50 customers, 1 period"."""
    counts = {}
    if supply := problem.supply:
        counts = {
            "facility": len(supply.facilities),
            "customer": len(supply.customers),
            "period": supply.periods or 1,
        }
    if network := problem.network:
        counts = {"node": len(network.nodes), "arc": len(network.arcs)}
    if chain := problem.chain:
        counts = {"site": len(chain.sites), "recipe": len(chain.recipes), "lane": len(chain.lanes)}
    return ", ".join(
        f"{count:,} {noun if count == 1 else noun.replace('y', 'ie') + 's'}"
        for noun, count in counts.items()
    )
