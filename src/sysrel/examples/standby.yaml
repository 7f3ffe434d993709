# Mains power with two diesel sets in standby, behind a switch that can fail
title: Emergency power
mission_time: 1 y
blocks:
  mains: {mttf: 2 y}
  engine[1..2]: {life: {law: weibull, shape: 1.6, scale: 6000}, dormant_rate: 5 fpmh}
  generator[1..2]: {rate: 20 fpmh}
  transfer: {rate: 2 fpmh, label: Transfer switch}
  busbar: {rate: 0.5 fpmh}
diagrams:
  set1: engine1 & generator1
  set2: engine2 & generator2
  supply: {standby: [mains, set1, set2], switch: transfer, switch_success: 0.99}
system: supply & busbar
