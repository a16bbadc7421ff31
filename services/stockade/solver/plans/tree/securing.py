"""What to secure against the attacks met so far (column-and-constraint generation).

Where a thousand things can be bought, cuts close in on the best amounts far too slowly. The
system's extensive form gives them at once, and its duals give the few cuts that prove it.
"""

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Floats, Hits, Integers, floats
from stockade.solver.core.cut import Cut
from stockade.solver.core.extensive import ExtensiveForm, Offer
from stockade.solver.core.highs import SolverError
from stockade.solver.plans.records import Record
from stockade.solver.plans.spec import Search

_MOST_ATTACKS, _MOST_FOUND = 100, 1000
_Found = tuple[Choice, list[Cut]]


class Securing:
    def __init__(self, search: Search) -> None:
        self._case, self._space, self._linear = search.case, search.space, search.evaluator.linear
        self._parts = [part for part in search.evaluator.parts if part.adversary]
        adversary = self._parts[0].adversary if self._parts else None
        sure = adversary is not None and adversary.success_probability == 1
        self._applies = sure and self._case.modes.continuous
        self._loss = adversary.loss if adversary else 1.0
        self._attacks: dict[tuple[int, Hits], None] = {}
        # The form is kept for as long as all else in the plan stays, with how many attacks it has.
        self._bases: Choice | None = None
        self._form: ExtensiveForm | None = None
        self._added = 0
        self._found: dict[tuple[Choice, int, bool], _Found | None] = {}

    def note(self, record: Record) -> None:
        if self._applies:
            self._attacks.update(dict.fromkeys(enumerate(each.hits for each in record.findings)))

    def best(self, plan: Choice, by_key: bool) -> _Found | None:
        """The plan with other amounts secured, and cuts that show that none do better."""
        if not 0 < len(self._attacks) <= _MOST_ATTACKS:
            return None
        modes = self._case.modes
        taken = np.unique(modes.base[list(plan.items)])
        asked = Choice(items=tuple(taken[taken >= modes.size].tolist())), len(self._attacks), by_key
        # Solving again would give the same plan but for rounding, and so one that looks new.
        if asked not in self._found:
            if len(self._found) > _MOST_FOUND:
                self._found.clear()
            self._found[asked] = self._solve(asked[0], by_key)
        return self._found[asked]

    def _solve(self, bases: Choice, by_key: bool) -> _Found | None:
        modes, space, attacks = self._case.modes, self._space, list(self._attacks)
        chosen = modes.of_plan(bases.items)
        items = space.items[modes.secured[space.items]]
        items = items[modes.base[items] == chosen[modes.element[items]]]
        if bases != self._bases:
            self._bases, self._form, self._added = bases, self._new_form(bases, items), 0
        if self._form is None:
            return None
        table = modes.table(self._loss)
        try:
            for part, hits in attacks[self._added :]:
                self._form.add(part, table.take(modes.rows(chosen, hits)))
            self._added = len(attacks)
            units, binding = self._form.solve(by_key)
        except SolverError:
            self._form = None
            return None
        cuts = [
            minorant.packed(modes, attacks[number][1], attacks[number][0])
            for number, solution in binding.items()
            for minorant in solution.minorants(table)
        ]
        shares = modes.weights(bases.items)
        shares[items] = np.clip(units / self._most(items), 0.0, 1.0)
        shares[modes.base[items]] -= shares[items]
        return space.rounded(shares), cuts

    def _most(self, items: Integers) -> Floats:
        return floats(map(self._case.modes.securable, self._case.modes.element[items]))

    def _new_form(self, bases: Choice, items: Integers) -> ExtensiveForm | None:
        case, space, modes, most = self._case, self._space, self._case.modes, self._most(items)
        if not items.size:
            return None

        def by_unit(by_mode: Floats) -> Floats:
            base = modes.base[items]
            rates: Floats = (by_mode[items] - by_mode[base] * (base >= modes.size)) / most
            return rates

        objective, spend, key = map(by_unit, (self._linear, modes.spend, space.keys))
        left = max(0.0, space.stated_budget - space.total(modes.spend, bases))
        offer = Offer(modes.element[items], most, objective, spend, key, left)
        weights = [part.weight for part in self._parts]
        return case.system.extensive_form(offer, weights, case.session.check_stop)
