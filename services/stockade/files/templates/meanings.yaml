# What each sheet, column and setting means, for the notes of a workbook or folder.
facilities:
  id: A name that no other facility has.
  capacity: Units per period, or "unlimited". For one per period use capacity_1, capacity_2, ...
  fixed_cost: Paid for opening it, when the setting design is on.
  transfer_cost: Paid per unit of capacity moved here in recovery.
  immune: &immune Write yes if it cannot be hit and never fails.
  attack_cost: &attack_cost What a hit takes from the attacker's budget. 1 if empty.
  failure_probability: &failure Under random failures, in place of threat.random.probability.
  latitude: &latitude Decimal degrees, north positive.
  longitude: &longitude Decimal degrees, east positive.
  group: &group The groups that it fails with, separated by semicolons.
customers:
  id: A name that no other customer has.
  demand: Units per period. For one per period use demand_1, demand_2, ...
  lost_sale_cost: Per unit not served, in place of supply.lost_sale_cost.
  latitude: *latitude
  longitude: *longitude
costs:
  customer: >-
    One row per customer, and one column per facility or backup site with the cost of shipping a
    unit, or "no lane". Rows of customer, facility, unit_cost work too. Without this sheet, costs
    come from supply.cost_per_km and the locations.
levels:
  id: A kind of protection. An asset takes at most one. Without this sheet there is one, of cost 1.
  cost: What it takes from protection.budget.
  backup_capacity: Units per period that it adds after a disruption.
  ramp: The share of the backup that is ready in each period (ramp_1, ramp_2, ...). The last one holds.
  retained_fraction: The share of capacity that survives a hit. Empty or 1 means that it cannot be hit.
  applies_to: The ids that may take it, separated by semicolons. Empty means all.
  recovery_time: In a chain, the asset recovers by then at the latest.
scenarios:
  id: An optional name. This sheet replaces threat.attack.
  probability: They sum to 1.
  failed: The ids that are hit, separated by semicolons. Empty means none.
  capacity_loss: The share of capacity that a hit takes. 1 if empty.
  demand_factor: Scales all demand. 1 if empty.
changes:
  scenario: The id of a scenario, or "number 3" for the third.
  id: A place or commodity with demand, or an id that fails in that scenario.
  demand_factor: Multiplies the scenario's.
  capacity_loss: Replaces the scenario's.
  recovery_time: In a chain, replaces the asset's own.
groups:
  id: A region, a shared supplier or the like. It is one more thing that can be hit or fail.
  members: The assets that it hits, separated by semicolons.
  attack_cost: *attack_cost
  failure_probability: *failure
rules:
  id: A name for a limit on plans.
  open: Candidates that count if they are opened, separated by semicolons.
  protect: Assets that count if they take a level.
  min: The least that may count.
  max: The most that may count.
  by_cost: Write yes to sum their fixed costs and their levels' costs instead.
attack_sizes:
  budget: One of several possible attack budgets. This sheet replaces threat.attack.budget.
  probability: They sum to 1.
backup_sites:
  id: A site that may take over a destroyed facility's capacity.
  fixed_cost: Paid once if any capacity moves here.
  transfer_cost: Paid per unit of capacity moved here.
  latitude: *latitude
  longitude: *longitude
nodes:
  id: A name that no other node has.
  supply: Units available here.
  demand: Units wanted here.
  lost_sale_cost: Per unit of demand not served. Needed with demand.
  capacity: The most that may leave it, or "unlimited".
  fixed_cost: When the setting design is on, a node that has one is a candidate.
  secure_cost: Per secured unit, with protection.continuous.
  immune: *immune
  attack_cost: *attack_cost
  failure_probability: *failure
  latitude: *latitude
  longitude: *longitude
  group: *group
arcs:
  id: An optional name. Without one the arc is known as TAIL>HEAD.
  tail: The node it leaves.
  head: The node it reaches.
  unit_cost: Per unit of flow, or its length in a path.
  capacity: The most that it carries, or "unlimited".
  delay: Added to its cost when it is hit.
  capacity_loss: The share of capacity that a hit takes. 1 if empty, or 0 with a delay.
  immune: *immune
  attack_cost: *attack_cost
  failure_probability: *failure
  fixed_cost: When the setting design is on, an arc that has one is a candidate.
  group: *group
  two_way: Write yes to add the way back, as a second asset.
  one_way: In place of two_way. Write no to add the way back.
  direction: In place of two_way. Write forward, backward or both.
commodities:
  id: One of several flows that share the network's capacity.
  source: The node where it starts.
  sink: The node where it ends.
  demand: Units to deliver.
  lost_sale_cost: Per unit not delivered.
sites:
  id: A supplier, plant, warehouse or market.
  capacity: Work per unit of time, or "unlimited". Work is what it makes, and what it receives but does not consume.
  recovery_time: &recovery For how long a hit stops its work. The whole horizon if empty.
  stock_loss: The share of its stock that a hit destroys. 0 if empty.
  fixed_cost: When the setting design is on, a site that has one is a candidate.
  immune: *immune
  attack_cost: *attack_cost
  failure_probability: *failure
  latitude: *latitude
  longitude: *longitude
  group: *group
recipes:
  site: Where it is made.
  product: What is made. Several rows for one product are alternatives.
  unit_cost: The cost of making a unit, without its inputs.
  usage: The work that a unit takes. 1 if empty.
  recipe: A name, needed only where one site makes one product from different inputs.
inputs:
  product: What is made. A product with no row here is a raw material.
  input: What it is made from.
  quantity: For one unit.
  site: If given, the site's recipe has these rows in place of those without a site.
  recipe: The same for a recipe's name.
lanes:
  id: An optional name. Without one the lane is known as TAIL>HEAD.
  tail: The site it leaves.
  head: The site it reaches.
  product: What it carries. Any if empty.
  unit_cost: Per unit moved.
  capacity: Units per unit of time, or "unlimited".
  recovery_time: *recovery
  immune: *immune
  attack_cost: *attack_cost
  failure_probability: *failure
  group: *group
stocks:
  site: Where it is held.
  product: What is held.
  quantity: On hand or under way at time 0.
  secure_cost: The price of one more unit, with protection.continuous.
demands:
  site: Where it is wanted.
  product: What is wanted.
  rate: Units per unit of time.
  lost_sale_cost: The margin that is lost on a unit not delivered.
settings:
  name: Shown in results and reports.
  supply.periods: How many periods a disruption lasts. Their costs are summed.
  supply.lost_sale_cost: What a unit of demand costs when it is not served.
  supply.cost_per_km: Per unit and kilometre as the crow flies, for customers without costs.
  supply.congestion.weight: A facility costs this times its flow to the power of the exponent.
  supply.congestion.exponent: At least 1.
  supply.serve_before_losing: Write yes to lose sales only when no capacity is left.
  supply.single_source: Write yes to serve each customer wholly from one facility, or not at all.
  supply.coverage_radius: Counts the demand not served within this unit cost, in place of money.
  network.nodes_at_risk: Write yes if nodes without demand can be hit and protected.
  network.arcs_at_risk: Write yes if arcs can be hit and protected.
  network.shortest_path.source: Minimizes the cost of a path from this node.
  network.shortest_path.sink: Where that path ends.
  network.max_flow.sources: Maximizes the flow from these nodes, separated by semicolons.
  network.max_flow.sinks: Where that flow ends.
  chain.horizon: The time that is costed. Normally the longest recovery time.
  chain.lanes_at_risk: Write yes if lanes can be hit and protected.
  recovery: Write yes to let capacity move after a disruption.
  design: Write yes to choose which sites open as well.
  design.open_count: Opens exactly this many.
  design.closest_assignment: Write yes if customers normally use only their nearest open facilities.
  protection.budget: The most that the chosen levels may cost together.
  protection.max_count: The most assets that may take a level.
  protection.continuous: Write yes to buy secured units at nodes, or extra stock in a chain.
  threat.attack.budget: How many assets an adversary who knows the plan can hit.
  threat.attack.exact: Write yes if the adversary must use the whole budget.
  threat.attack.capacity_loss: The share of capacity that a hit takes. Normally 1.
  threat.attack.success_probability: The chance that a hit succeeds. Normally 1.
  threat.random.probability: Assets fail independently with this chance. It replaces threat.attack.
  threat.groups_only: Write yes if attacks and random failures strike groups alone.
  objective.normal_weight: Weight of the cost without disruption. Normally 0.
  objective.disruption_weight: Weight of the cost under disruption. Normally 1.
  objective.charge_protection: Write yes to add the cost of protection to the total.
  objective.expected.cost_cap: No scenario's total may exceed this.
  objective.worst_case: Write yes to minimize the worst scenario's total, not the mean.
  objective.regret: Write yes to minimize the largest excess over a scenario's best total.
  objective.regret.relative: Write yes to measure that excess as a share.
  objective.cvar.level: At 0.9, minimizes the mean of the worst tenth of totals.
