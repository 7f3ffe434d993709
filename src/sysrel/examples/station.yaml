# A gas compression station: capacity, maintenance, spares and life-cycle cost
#
# The figures are made up, in the range that is usual for such plant. Capacity is in percent of
# the design flow, and money in thousands.
title: Compression station
mission_time: 10 y
parameters:
  overhaul: 30000 h
demand: [[100, 40%], [70, 60%]]          # winter, and the rest of the year
costs: {lost_production: 0.12/h, discount: 8%}
blocks:
  inlet_valve, outlet_valve: {mttf: 40 y, mttr: 24, failure_cost: 15, purchase_cost: 120}
  slug_catcher: {mttf: 60 y, mttr: 72, failure_cost: 60, purchase_cost: 600}
  separator[1..2]: {mttf: 6 y, mttr: 16, capacity: 100, failure_cost: 8, purchase_cost: 150}
  turbine[1..3]:
    life: {law: weibull, shape: 2.6, scale: 26000}
    repair: {law: lognormal, median: 400, sigma: 0.5}
    delay: 96
    maintenance: {age: overhaul, duration: 240, cost: 300}
    failure_cost: 1100
    purchase_cost: 6000
    capacity: 50
  compressor[1..3]: {mttf: 8 y, mttr: 200, failure_cost: 250, purchase_cost: 2500}
  seal[1..3]:
    life: {law: weibull, shape: 2.2, scale: 20000}
    mttr: 96
    maintenance: {age: 24000, duration: 24, cost: 35}
    failure_cost: 140
    purchase_cost: 90
  oil_pump[1..6]: {mttf: 3 y, mttr: 24, failure_cost: 4, purchase_cost: 15}
  surge_valve[1..3]: {mttf: 5 y, mttr: 18, failure_cost: 12, purchase_cost: 60}
  unit_control[1..3]: {mttf: 2 y, mttr: 6, failure_cost: 3, purchase_cost: 200}
  cooler[1..4]:
    life: {law: weibull, shape: 1.8, scale: 30000}
    mttr: 48
    maintenance: {age: 8000, duration: 12, cost: 2}
    failure_cost: 9
    purchase_cost: 180
    capacity: 35
  meter[1..2]: {mttf: 4 y, mttr: 12, capacity: 100, failure_cost: 5, purchase_cost: 110}
  air[1..2]: {mttf: 1.5 y, mttr: 20, failure_cost: 3, purchase_cost: 40}
  fuel_gas: {mttf: 3 y, mttr: 10, delay: 4, failure_cost: 6, purchase_cost: 220}
  grid: {mttf: 0.5 y, mttr: 3}
  generator: {mttf: 1 y, mttr: 30, failure_cost: 5, purchase_cost: 260}
  station_control: {mttf: 10 y, mttr: 8, failure_cost: 10, purchase_cost: 400}
diagrams:
  train1: turbine1 & compressor1 & seal1 & (oil_pump1 | oil_pump2) & surge_valve1 & unit_control1
  train2: turbine2 & compressor2 & seal2 & (oil_pump3 | oil_pump4) & surge_valve2 & unit_control2
  train3: turbine3 & compressor3 & seal3 & (oil_pump5 | oil_pump6) & surge_valve3 & unit_control3
  inlet: inlet_valve & slug_catcher & (separator1 | separator2)
  outlet: parallel(cooler[1..4]) & (meter1 | meter2) & outlet_valve
  utilities: fuel_gas & (air1 | air2) & (grid | generator) & station_control
  station: inlet & (train1 | train2 | train3) & outlet & utilities
system: station
