# A proof-tested safety loop: 2-of-3 sensors, a logic solver and 1-of-2 valves
title: High-pressure trip
mission_time: 10 y
parameters:
  interval: 1 y               # try --sweep interval=6mo,1y,2y
blocks:                       # the rates are those of dangerous failures
  sensor[1..3]: {rate: 2 fpmh, diagnostic_coverage: 60%, mttr: 8, proof_test: {interval: interval}}
  solver: {rate: 1 fpmh, diagnostic_coverage: 99%, mttr: 8, proof_test: {interval: interval}}
  valve[1..2]: {rate: 2.5 fpmh, mttr: 24, proof_test: {interval: interval, coverage: 95%}}
diagrams:
  sensing: atleast(2, sensor[1..3])
  closing: valve1 | valve2
common_cause:
  - members: sensor[1..3]
    beta: 0.05
  - members: valve[1..2]
    beta: 0.1
system: sensing & solver & closing
