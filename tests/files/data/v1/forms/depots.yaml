name: Depots in Europe
supply:
  periods: 3
  facilities:
  - id: Rotterdam
    capacity: [900]
    location: {latitude: 51.92, longitude: 4.48}
  - id: Hamburg
    capacity: [700]
    location: {latitude: 53.55, longitude: 9.99}
  - id: Lyon
    capacity: [600]
    location: {latitude: 45.76, longitude: 4.84}
  - id: Milan
    capacity: [550]
    location: {latitude: 45.46, longitude: 9.19}
  - id: Vienna
    capacity: [450]
    location: {latitude: 48.21, longitude: 16.37}
  customers:
  - id: Paris
    demand: [480, 500, 520]
    location: {latitude: 48.86, longitude: 2.35}
  - id: Berlin
    demand: [340, 350, 370]
    location: {latitude: 52.52, longitude: 13.4}
  - id: Brussels
    demand: [210, 210, 220]
    location: {latitude: 50.85, longitude: 4.35}
  - id: Munich
    demand: [260, 270, 290]
    location: {latitude: 48.14, longitude: 11.58}
  - id: Cologne
    demand: [230, 230, 240]
    location: {latitude: 50.94, longitude: 6.96}
  - id: Zürich
    demand: [150, 160, 160]
    location: {latitude: 47.38, longitude: 8.54}
  - id: Rome
    demand: [280, 290, 310]
    location: {latitude: 41.9, longitude: 12.5}
  - id: Prague
    demand: [170, 180, 180]
    location: {latitude: 50.08, longitude: 14.44}
  - id: Marseille
    demand: [190, 200, 220]
    location: {latitude: 43.3, longitude: 5.37}
  - id: Budapest
    demand: [160, 170, 170]
    location: {latitude: 47.5, longitude: 19.04}
  lost_sale_cost: 400
  cost_per_km: 0.1
protection:
  budget: 100
  levels:
  - {id: fence, cost: 25, retained_fraction: 0.5}
  - {id: harden, cost: 45}
  - id: reserve
    cost: 70
    backup_capacity: 300
    ramp: [0.5, 1]
threat:
  attack: {budget: 2}
