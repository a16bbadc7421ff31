# Two plants feed three markets through two hubs. The figures are made up: replace them.
# Try it with `stockade check` and `stockade solve`.
name: Plants, hubs and markets

network:
  # What can be hit and protected. Nodes with demand never can.
  nodes_at_risk: false
  arcs_at_risk: true
  # With no goal, flow cost plus lost sales is minimized. For a goal, drop supply and demand and
  # write `shortest_path: {source: A, sink: B}` or `max_flow: {sources: [A], sinks: [B]}`.
  nodes:
    - {id: North plant, supply: 120}
    - {id: South plant, supply: 90}
    # A node's capacity limits what leaves it.
    - {id: East hub, capacity: 140}
    - {id: West hub, capacity: 110}
    # `lost_sale_cost` is what a unit of demand costs when it is not served.
    - {id: City, demand: 80, lost_sale_cost: 60}
    - {id: Port, demand: 50, lost_sale_cost: 45}
    - {id: Valley, demand: 40, lost_sale_cost: 40}
  # An arc runs from its tail to its head, and is known as TAIL>HEAD unless it has an `id`.
  # A hit removes it, or adds its `delay` to its cost if it has one.
  arcs:
    - {tail: North plant, head: East hub, unit_cost: 4, capacity: 120}
    - {tail: North plant, head: West hub, unit_cost: 7, capacity: 60}
    - {tail: South plant, head: East hub, unit_cost: 6, capacity: 50}
    - {tail: South plant, head: West hub, unit_cost: 3, capacity: 90}
    - {tail: East hub, head: City, unit_cost: 2, capacity: 80}
    - {tail: East hub, head: Port, unit_cost: 3, capacity: 50}
    - {tail: East hub, head: Valley, unit_cost: 8, capacity: 20}
    - {tail: West hub, head: City, unit_cost: 5, capacity: 50}
    - {tail: West hub, head: Port, unit_cost: 9, capacity: 30}
    - {tail: West hub, head: Valley, unit_cost: 2, capacity: 40}

# Without `levels`, the budget is how many assets can be made safe from any hit.
protection: {budget: 2}

threat:
  # An adversary who knows the plan takes out the two assets that hurt most.
  attack: {budget: 2}
