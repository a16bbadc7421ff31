"""The sizes at which one engine or method gives way to another. None changes an answer."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Tests pass small values, so that small problems reach the engines for large ones."""

    # More plans than this are searched by branching, not listed.
    listed_plans: int = 70_000
    pooled_cuts: int = 1024
    # A master takes a row for each group of scenarios, or of customers.
    scenario_groups: int = 32
    customer_cut_entries: int = 2_000_000
    first_look_scenarios: int = 200
    disruptions_per_step: int = 25
    steps_per_batch: int = 64
    subtrees_per_batch: int = 200
    # Past this many open subtrees the deepest go first, which keeps their number bounded.
    open_subtrees: int = 20_000
    slice_seconds: float = 0.25
    # What a worker may spend on proving a plan that leads, before it goes on.
    proving_seconds: float = 0.25
    # While workers wait, subtrees come back early to be shared out.
    sharing_seconds: float = 0.02
    # Branches are tried first if a share of a look's time pays for this many of the master's LPs.
    lps_before_trying_branches: int = 4
    # A solve whose batches take less than this pays nothing for processes.
    seconds_before_processes: float = 1.0
    # The plain assignment MILP is quick where facilities hold more customers than this.
    customers_per_set: int = 8
    sets_per_facility: int = 1000
    # The steps, for each customer, that the search for an assignment goes on without a gain.
    tabu_patience: int = 30
    # A transportation LP starts with each customer's nearest lanes, and sheds some past a limit.
    nearest_lanes: int = 5
    lanes_per_row: int = 9
    # Slices grow by their own length for each this many elements, as single steps do.
    elements_per_slice: int = 100_000
    # From this many customers on, a blend of plans is priced without an LP.
    customers_for_price_ascent: int = 600

    # Past this many targets, what each does alone is found out, and guides the search for attacks.
    many_targets: int = 300

    def for_size(self, elements: int) -> "Tuning":
        longer = self.slice_seconds * (1 + elements / self.elements_per_slice)
        return replace(self, slice_seconds=longer)
