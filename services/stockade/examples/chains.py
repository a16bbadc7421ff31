"""Seeded synthetic supply chains of any size."""

from math import ceil
from random import Random

from stockade.examples.checks import require
from stockade.model.chain import Chain, Demand, Input, Lane, Recipe, Site, Stock

_INPUTS = 3
# Each tier, and its products for each good.
_TIERS = ("good", 1), ("part", 3), ("material", 6)


class _Maker:
    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.sites: list[Site] = []
        self.recipes: list[Recipe] = []
        self.lanes: list[Lane] = []
        self.stocks: list[Stock] = []
        # By product: the sites that use it, and at what rate.
        self.users: dict[str, dict[str, float]] = {}

    def site(self, name: str, rate: float) -> None:
        weeks = float(self.random.randint(1, 10))
        self.sites.append(Site(id=name, capacity=float(ceil(rate)), recovery_time=weeks))

    def use(self, site: str, product: str, rate: float, price: float) -> None:
        self.users.setdefault(product, {})[site] = rate
        held = float(round(rate * self.random.uniform(0, 4)))
        self.stocks.append(Stock(site=site, product=product, quantity=held, secure_cost=price))

    def make(self, product: str, parts: list[str], price: float) -> None:
        """At one to three sites, from some of the parts."""
        random, users = self.random, self.users[product]
        chosen = random.sample(parts, min(_INPUTS, len(parts)))
        inputs = tuple(Input(product=p, quantity=float(random.randint(1, 2))) for p in chosen)
        letters = "abc"[: random.choice((1, 1, 2, 2, 3))]
        rate = sum(users.values()) / len(letters)
        for name in (f"{product}-{letter}" for letter in letters):
            self.site(name, rate * random.uniform(1.1, 1.6))
            cost = float(random.randint(1, 6))
            self.recipes.append(Recipe(site=name, product=product, inputs=inputs, unit_cost=cost))
            self.lanes += [
                Lane(tail=name, head=user, product=product, unit_cost=float(random.randint(1, 4)))
                for user in users
            ]
            for each in inputs:
                self.use(name, each.product, rate * each.quantity, price)


def synthetic_chain(goods: int = 4, seed: int = 0) -> Chain:
    """Materials, parts, goods, depots and markets, in weeks. It has about 14 sites a good."""
    require(goods >= 1, "goods", f"give 1 or more, not {goods}")
    maker, demands = _Maker(seed), list[Demand]()
    random, depots = maker.random, [f"depot{k + 1}" for k in range(2 + goods // 10)]
    names = [[f"{tier}{k + 1}" for k in range(each * goods)] for tier, each in _TIERS]
    rates = {depot: dict[str, float]() for depot in depots}
    for market, good in enumerate(names[0], 1):
        name, rate = f"market{market}", float(random.randint(20, 80))
        margin = float(random.randint(400, 900))
        demands.append(Demand(site=name, product=good, rate=rate, lost_sale_cost=margin))
        maker.sites.append(Site(id=name))
        for depot in random.sample(depots, 2):
            maker.lanes.append(Lane(tail=depot, head=name, unit_cost=float(random.randint(2, 8))))
            rates[depot][good] = rate / 2
    for depot, handled in rates.items():
        maker.site(depot, 1.6 * sum(handled.values()))
        for good, rate in handled.items():
            maker.use(depot, good, rate, 30.0)
    for products, parts, price in zip(names, [*names[1:], []], (10.0, 3.0, 0.0), strict=True):
        for product in (each for each in products if each in maker.users):
            maker.make(product, parts, price)
    return Chain(
        sites=tuple(maker.sites),
        recipes=tuple(maker.recipes),
        lanes=tuple(maker.lanes),
        stocks=tuple(maker.stocks),
        demands=tuple(demands),
    )
