# A maker of bicycles, in weeks. The figures are made up: replace them.
# Try it with `stockade check`, `stockade stress` and `stockade solve`.
name: Bicycles

chain:
  # `capacity` is work per week. A hit stops it for `recovery_time` weeks.
  sites:
    - {id: Tube mill, capacity: 900, recovery_time: 4}
    - {id: Cell maker, capacity: 2600, recovery_time: 10}
    - {id: Second cell maker, capacity: 800, recovery_time: 6}
    - {id: Frame shop, capacity: 220, recovery_time: 5}
    - {id: Assembly, capacity: 200, recovery_time: 3}
    # `stock_loss` is the share of its stock that a hit destroys.
    - {id: Depot, capacity: 400, recovery_time: 2, stock_loss: 0.5}
    - {id: Shops}
  # Without `inputs` a product is a raw material. Two recipes for one product are alternatives.
  recipes:
    - {site: Tube mill, product: tube, unit_cost: 6}
    - {site: Cell maker, product: cell, unit_cost: 3}
    - {site: Second cell maker, product: cell, unit_cost: 4}
    - {site: Frame shop, product: frame, unit_cost: 40, inputs: [{product: tube, quantity: 4}]}
    - {site: Assembly, product: city bike, unit_cost: 60, inputs: [{product: frame, quantity: 1}]}
    - site: Assembly
      product: e-bike
      unit_cost: 90
      inputs: [{product: frame, quantity: 1}, {product: cell, quantity: 40}]
  # A lane without a `product` carries any.
  lanes:
    - {tail: Tube mill, head: Frame shop, unit_cost: 1}
    - {tail: Cell maker, head: Assembly, unit_cost: 0.1}
    - {tail: Second cell maker, head: Assembly, unit_cost: 0.2}
    - {tail: Frame shop, head: Assembly, unit_cost: 3}
    - {tail: Assembly, head: Depot, unit_cost: 8}
    - {tail: Depot, head: Shops, unit_cost: 12}
  # What is on hand or under way. `secure_cost` is the price of holding one more unit.
  stocks:
    - {site: Frame shop, product: tube, quantity: 1200, secure_cost: 2}
    - {site: Assembly, product: frame, quantity: 150, secure_cost: 15}
    - {site: Assembly, product: cell, quantity: 4000, secure_cost: 1}
    - {site: Depot, product: city bike, quantity: 220, secure_cost: 40}
    - {site: Depot, product: e-bike, quantity: 90, secure_cost: 90}
  # Units per week, and the margin that is lost on each one that is not delivered.
  demands:
    - {site: Shops, product: city bike, rate: 110, lost_sale_cost: 320}
    - {site: Shops, product: e-bike, rate: 60, lost_sale_cost: 900}

# The budget buys extra stock.
protection: {budget: 15000, continuous: true}

threat:
  # Plan for the worst failure of one site.
  attack: {budget: 1}
