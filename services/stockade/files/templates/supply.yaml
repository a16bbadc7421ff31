# Five depots serve ten cities for three periods. The figures are made up: replace them.
# Try it with `stockade check` and `stockade solve`.
name: Depots in Europe

supply:
  periods: 3
  # What a unit of demand costs when it is not served. A customer may have its own.
  lost_sale_cost: 400
  # Shipping costs this much per unit and kilometre, as the crow flies. For real prices, give
  # each customer `unit_costs`: one per facility, in order, with .inf where there is no lane.
  cost_per_km: 0.1
  # Capacity and demand are per period: one number for all periods, or one for each.
  # Leave a capacity out for no limit. `immune: true` means that a site cannot be hit.
  facilities:
    - {id: Rotterdam, capacity: 900, location: {latitude: 51.92, longitude: 4.48}}
    - {id: Hamburg, capacity: 700, location: {latitude: 53.55, longitude: 9.99}}
    - {id: Lyon, capacity: 600, location: {latitude: 45.76, longitude: 4.84}}
    - {id: Milan, capacity: 550, location: {latitude: 45.46, longitude: 9.19}}
    - {id: Vienna, capacity: 450, location: {latitude: 48.21, longitude: 16.37}}
  customers:
    - {id: Paris, demand: [480, 500, 520], location: {latitude: 48.86, longitude: 2.35}}
    - {id: Berlin, demand: [340, 350, 370], location: {latitude: 52.52, longitude: 13.4}}
    - {id: Brussels, demand: [210, 210, 220], location: {latitude: 50.85, longitude: 4.35}}
    - {id: Munich, demand: [260, 270, 290], location: {latitude: 48.14, longitude: 11.58}}
    - {id: Cologne, demand: [230, 230, 240], location: {latitude: 50.94, longitude: 6.96}}
    - {id: Zürich, demand: [150, 160, 160], location: {latitude: 47.38, longitude: 8.54}}
    - {id: Rome, demand: [280, 290, 310], location: {latitude: 41.9, longitude: 12.5}}
    - {id: Prague, demand: [170, 180, 180], location: {latitude: 50.08, longitude: 14.44}}
    - {id: Marseille, demand: [190, 200, 220], location: {latitude: 43.3, longitude: 5.37}}
    - {id: Budapest, demand: [160, 170, 170], location: {latitude: 47.5, longitude: 19.04}}

protection:
  # The most that the chosen levels may cost together. A site takes at most one level.
  budget: 100
  levels:
    # A hit leaves half of the capacity.
    - {id: fence, cost: 25, retained_fraction: 0.5}
    # The site cannot be hit.
    - {id: harden, cost: 45}
    # It cannot be hit, and adds 300 units after any attack: half at first, then all.
    - {id: reserve, cost: 70, backup_capacity: 300, ramp: [0.5, 1]}

threat:
  # An adversary who knows the plan takes out the two sites that hurt most. For accidents,
  # write `random: {probability: 0.05}` in its place.
  attack: {budget: 2}
