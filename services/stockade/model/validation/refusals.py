"""The combinations that have no meaning or no solver. docs/refusals.md lists the same."""

from typing import NamedTuple

from stockade.model.validation.traits import Trait


class Refusal(NamedTuple):
    """`trait` is refused beside any one of `others`."""

    trait: Trait
    others: tuple[Trait, ...]
    advice: str


REFUSALS = (
    Refusal(
        Trait.SERVE_BEFORE_LOSING,
        (
            Trait.MISSING_LANE,
            Trait.SINGLE_SOURCE,
            Trait.COVERAGE,
            Trait.RECOVERY,
            Trait.CLOSEST_ASSIGNMENT,
        ),
        "it needs all capacity to be usable by every customer; drop it and raise `lost_sale_cost`",
    ),
    Refusal(
        Trait.COVERAGE,
        (Trait.CONGESTION, Trait.RECOVERY),
        "coverage counts units of demand, not money; drop one of the two",
    ),
    Refusal(
        Trait.CONGESTION,
        (Trait.SINGLE_SOURCE, Trait.RECOVERY, Trait.NETWORK, Trait.CHAIN),
        "congestion is solved for divisible flows from fixed facilities; drop one of the two",
    ),
    Refusal(
        Trait.RECOVERY,
        (Trait.NETWORK, Trait.CHAIN, Trait.SINGLE_SOURCE, Trait.PERIODS, Trait.UNLIMITED_CAPACITY),
        "it moves finite capacities of a `supply` system with divisible demand in one period; "
        "state the problem so, or drop `recovery`",
    ),
    Refusal(
        Trait.RECOVERY,
        (Trait.PARTIAL_LOSS, Trait.BACKUP, Trait.PARTIAL_PROTECTION),
        "it moves whole capacities after total losses; drop one of the two",
    ),
    Refusal(
        Trait.NODE_BALANCE,
        (Trait.SHORTEST_PATH, Trait.MAX_FLOW, Trait.COMMODITIES),
        "the goal says where flow starts and ends; drop the goal, or limit nodes by `capacity`",
    ),
    Refusal(
        Trait.MAX_FLOW,
        (Trait.PAID_OPENING, Trait.CHARGE_PROTECTION, Trait.COST_CAP),
        "the objective is a flow, not money; limit spending by `open_count` and `budget`",
    ),
    Refusal(
        Trait.UNBOUNDED_FLOW,
        (Trait.MAX_FLOW,),
        "the flow would be infinite; give an arc of that route a `capacity`",
    ),
    Refusal(
        Trait.NOTHING_AT_RISK,
        (Trait.THREAT,),
        "the threat could hit nothing; set `nodes_at_risk` or `arcs_at_risk`",
    ),
    Refusal(
        Trait.DEMAND_CANDIDATE,
        (Trait.DESIGN,),
        "demand cannot be closed; put the `fixed_cost` on a separate one that feeds it",
    ),
    Refusal(
        Trait.CLOSEST_ASSIGNMENT,
        (Trait.NETWORK, Trait.CHAIN),
        "it assigns customers to facilities; drop it",
    ),
    Refusal(
        Trait.BACKUP, (Trait.SHORTEST_PATH,), "a path uses no capacity; drop `backup_capacity`"
    ),
    Refusal(
        Trait.CONTINUOUS,
        (Trait.SUPPLY, Trait.SHORTEST_PATH),
        "it secures a flow network's nodes, or buys a chain's stock; use levels",
    ),
    Refusal(
        Trait.RAMP, (Trait.CHAIN,), "a chain has no periods; drop it, or give a `recovery_time`"
    ),
    Refusal(
        Trait.RECOVERY_TIME,
        (Trait.SUPPLY, Trait.NETWORK),
        "only a chain has a clock; drop it, or use `periods` and a `ramp`",
    ),
    Refusal(
        Trait.DEMAND_FACTOR,
        (Trait.SHORTEST_PATH, Trait.MAX_FLOW),
        "this goal has no demand; drop it",
    ),
    Refusal(
        Trait.TARGET,
        (Trait.REGRET, Trait.CHARGE_PROTECTION),
        "the objective itself depends on what may be spent; drop one of the two",
    ),
    Refusal(
        Trait.TARGET,
        (Trait.STUDY, Trait.ALTERNATIVES, Trait.ENUMERATE, Trait.CONGESTION_VALUE),
        "it asks `solve` for one least spend; drop one of the two",
    ),
    Refusal(
        Trait.EXACT,
        (Trait.ATTACK_COSTS, Trait.FRACTIONAL_ATTACK, Trait.GROUPS),
        "its budget is a count of assets; drop one of the two",
    ),
    Refusal(
        Trait.CRITERION,
        (Trait.ATTACK, Trait.NO_THREAT),
        "these weigh scenarios or random failures; drop it, or give such a threat",
    ),
    Refusal(
        Trait.ATTACKS_OPTION,
        (Trait.SCENARIOS, Trait.RANDOM, Trait.SIZES),
        "there is no single attack budget to replace; drop the option, or edit the threat",
    ),
    Refusal(
        Trait.ENUMERATE,
        (
            Trait.NETWORK,
            Trait.CHAIN,
            Trait.GROUPS,
            Trait.RULES,
            Trait.DESIGN,
            Trait.NO_THREAT,
            Trait.SCENARIOS,
            Trait.RANDOM,
            Trait.SIZES,
            Trait.UNSURE_HITS,
        ),
        "the tree protects an existing `supply` system from one sure attack; use the exact method",
    ),
    Refusal(
        Trait.ENUMERATE,
        (Trait.STUDY, Trait.ALTERNATIVES),
        "the tree gives one plan and proves nothing; use the exact method",
    ),
    Refusal(
        Trait.NORMALIZE, (Trait.EXACT_METHOD,), "it steers the tree; use the `enumerate` method"
    ),
    Refusal(
        Trait.KEEP_TREE,
        (Trait.EXACT_METHOD,),
        "only enumeration has one; use the `enumerate` method",
    ),
    Refusal(
        Trait.TANGENTS, (Trait.NO_CONGESTION,), "there is no curve to approximate; drop the option"
    ),
    Refusal(
        Trait.CONGESTION_VALUE,
        (Trait.NO_CONGESTION, Trait.STUDY),
        "it compares the best plans with and without congestion; ask it of `solve` with congestion",
    ),
    Refusal(
        Trait.CONGESTION_VALUE,
        (Trait.RANDOM,),
        "it prices one worst disruption; give an `attack` or a `scenario_set`, or drop the option",
    ),
    Refusal(
        Trait.ALTERNATIVES,
        (Trait.CONTINUOUS, Trait.SAMPLES, Trait.STUDY),
        "it ranks discrete plans by their exact objectives in `solve`; drop one of the two",
    ),
    Refusal(
        Trait.SAMPLES,
        (Trait.NO_THREAT, Trait.ATTACK, Trait.SCENARIOS),
        "only random failures are sampled; drop the option",
    ),
    Refusal(
        Trait.SAMPLES,
        (Trait.REGRET, Trait.WORST_CASE, Trait.COST_CAP),
        "a sample can miss the disruption that decides; drop the option",
    ),
    Refusal(
        Trait.RANK,
        (Trait.NO_THREAT, Trait.SCENARIOS, Trait.RANDOM, Trait.SIZES),
        "it lists attacks within one budget; give such an attack, or use `evaluate`",
    ),
    Refusal(
        Trait.REROUTE_ONLY,
        (Trait.NOTHING_FAILED,),
        "it follows one disruption; name the failed facilities",
    ),
    Refusal(
        Trait.REROUTE_ONLY,
        (Trait.NETWORK, Trait.CHAIN, Trait.SINGLE_SOURCE, Trait.RECOVERY),
        "it moves divisible flows between fixed facilities; drop the option",
    ),
    Refusal(
        Trait.REROUTE_ONLY,
        (Trait.CLOSEST_ASSIGNMENT,),
        "it starts from the cheapest flows, not the closest; drop one of the two",
    ),
)
