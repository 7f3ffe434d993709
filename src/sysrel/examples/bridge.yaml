# Two feeders with a tie between them: the bridge, which is neither series nor parallel
title: Substation with a bus tie
mission_time: 1 y

parameters:
  line_rate: {value: 0.2/y, uncertainty: {law: lognormal, error_factor: 3}}

blocks:
  line1, line2: {rate: line_rate}
  transformer1, transformer2: {life: {law: weibull, shape: 1.4, scale: 25 y}}
  tie: {reliability: 0.98, label: Bus tie breaker}

system:
  network:
    - in -> line1 -> bus1 -> transformer1 -> out
    - in -> line2 -> bus2 -> transformer2 -> out
    - bus1 -- tie -- bus2
  junctions: [bus1, bus2]
