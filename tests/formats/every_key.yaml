# Format 1 in full. Every later version must read this file, and mean the same by it.
$schema: model.schema.json
format: 1
title: Every key
time_unit: h
mission_time: 1 y
parameters:
  pump_rate: 40 fpmh
  twice: 2 * pump_rate
  votes: 2
  lam: {value: 1e-5, uncertainty: {law: lognormal, error_factor: 3}, label: From the handbook}
  wait: {value: 8 h, uncertainty: {law: normal, sd: 30 min}}
  rare: {value: 1e-6, uncertainty: {law: gamma, shape: 0.5}}
  share: {uncertainty: {law: uniform, low: 5%, high: 15%}}
  demand: {uncertainty: {law: beta, alpha: 1, beta: 99}}
  stress: {uncertainty: {law: histogram, edges: [1, 2, 4], weights: [3, 1]}}
blocks:
  P-101A, P-101B: {rate: pump_rate, label: Pump, attributes: {room: B2}}
  sensor[1..3]: {mttf: 12 y}
  gauge[1..3]: {rate: lam}
  lamp[1..2]: {unreliability: demand}
  valve: {reliability: 0.995}
  seal: {reliability: 0.99, at: 1000 h}
  tested: {unreliability: "periodic_test(rare, 720, 100, time)"}
  plain: {life: {law: exponential, rate: twice}}
  motor: {life: {law: weibull, shape: 1.8, scale: 30000, location: 10}}
  belt: {life: {law: lognormal, mu: 9, sigma: 0.5}, mttr: wait}
  chain: {life: {law: lognormal, median: 2 y, sigma: 0.5}, repair_rate: 2/d}
  brush: {life: {law: normal, mean: 9000, sd: 1000}, repair: {law: gamma, shape: 2, scale: 4}}
  gear: {life: {law: dn, mean: 1e5, cv: 0.7}}
  shaft: {life: {law: dm, median: 1e5, shape: 0.7}}
  board: {life: {law: hazard, points: [[0, 1e-4], [100, 1e-5]]}}
  trip: {rate: 500 fit, mttr: 8, proof_test: {interval: 1 y, first: 6 mo, coverage: 90%}, diagnostic_coverage: 0.6}
  main, switch: {rate: 1e-4}
  warm: {rate: 1e-4, dormant_rate: 1e-5}
  hot: {rate: 1e-4, dormant: hot}
  ageing: {rate: 1e-4, dormant: {law: weibull, shape: 2, scale: 1e6}}
  heater: {rate: 1e-4, duty: 25%, off_rate: 1e-6, cycle_rate: 2/d, failure_per_cycle: 1e-5}
  diode: {rate: 1e-6, short_fraction: 0.3}
  fuse: {rate: 1e-6, open_fraction: 0.999}
  contact: {open_rate: 2e-6, short_rate: 1e-6}
  filter: {open: 0.02, short: 0.01}
  ups: {markov: {states: [ok, worn, dead], start: ok, up: [ok, worn], transitions: [[ok, worn, 1e-3], [worn, dead, 4e-3]]}}
  fan[1..2], cable[1..3]: {rate: 1e-5}
  sketch: {}
diagrams:
  pumps: P-101A | P-101B
  sensing: {logic: "atleast(votes, sensor[1..3])", label: Two sensors agree, attributes: {owner: I&C}}
  dark: {fault: lamp1 & lamp2}
  routes: {paths: [[valve, seal], [tested, plain]]}
  drive: {cuts: [[motor], [belt, chain], [brush, gear, shaft]]}
  bridge: {network: [in -> gauge1 -> j -> board -> out, in -> gauge2 -> k -> trip -> out, j -- gauge3 -- k], junctions: [j, k]}
  ring: {network: ["A -[cable1]- B -[cable2]- C -[cable3]-> A"], junctions: [A, B, C], terminals: all}
  spares: {standby: [main, warm, hot, ageing], switch: switch, switch_success: 0.99, active: 2}
  fans: {load_sharing: "fan[1..2]", factors: [1.5], needed: 1}
  contacts: (diode | fuse) & (contact | filter)
  odd: xor(heater, ups) | ~sketch
  chosen: feed & drain
system: pumps & sensing & dark & routes
common_cause:
  - {name: flood, members: [P-101A, P-101B], beta: share, label: One room}
  - {members: "sensor[1..3]", mgl: [0.1, 0.3]}
  - {members: "gauge[1..3]", alpha: [0.95, 0.04, 0.01]}
  - {members: [lamp1, lamp2], phi: [0.9, 0.1], split: probability}
environments:
  flight: {factor: stress, blocks: {motor: {rate: 1e-4}}}
phases:
  - {name: climb, duration: 0.3, system: pumps & motor, environment: flight}
  - {name: cruise, duration: 5, system: pumps}
repair_crews: 1
design:
  max_units: 4
  mixing: true
  slots:
    feed: [{name: small, reliability: 0.9, cost: 1, weight: 3}, {name: big, rate: 1e-6, cost: 2, weight: 4}]
    drain: {kinds: [{name: unit, rate: 1e-5, cost: 1, weight: 1}], needed: 2, standby: true, switch_success: 0.99, beta: 0.05, max_units: 5, mixing: false}
  limits: {weight: 20}
  target: 0.99
  minimize: cost
