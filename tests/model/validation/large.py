"""Problems that are short to write down, and large once their sizes multiply."""

from random import Random

from stockade import Attack, Customer, Facility, Location, Problem, Protection, Supply, Threat


def located(customers, facilities, periods=None, **parts):
    dice = Random(0)

    def place():
        return Location(latitude=dice.uniform(30, 48), longitude=dice.uniform(-120, -75))

    capacity = (11.0 * customers / facilities,)
    supply = Supply(
        lost_sale_cost=9000.0,
        cost_per_km=1.0,
        periods=periods,
        facilities=tuple(
            Facility(id=f"F{n}", capacity=capacity, location=place()) for n in range(facilities)
        ),
        customers=tuple(
            Customer(id=f"C{n}", demand=(10.0,), location=place()) for n in range(customers)
        ),
    )
    usual = {"protection": Protection(budget=1.0), "threat": Threat(attack=Attack(budget=1.0))}
    return Problem(supply=supply, **usual | parts)
