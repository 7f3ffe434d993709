# An event tree: a tank is overfilled, and its layers of protection share one power supply
title: Tank overfill
blocks:                       # each is the probability of failing on demand
  power: {unreliability: 0.002, label: Instrument power supply}
  level_alarm: {unreliability: 0.03}
  operator: {unreliability: 0.1}
  switch[1..2]: {unreliability: 0.02}
  trip_valve: {unreliability: 0.008}
  bund: {unreliability: 0.01}
common_cause:
  - members: switch[1..2]
    beta: 0.1
diagrams:
  alarm: {logic: power & level_alarm & operator, label: The operator stops the feed}
  trip: {logic: power & (switch1 | switch2) & trip_valve, label: The trip closes the inlet}
event_trees:
  overfill:
    label: Level control fails while filling
    frequency: 0.1/y
    sequences:                # a name is true where that layer works, and ~name where it fails
      stopped: {path: alarm, consequence: none}
      tripped: {path: ~alarm & trip, consequence: none}
      held: {path: ~alarm & ~trip & bund, consequence: spill}
      escaped: {path: ~alarm & ~trip & ~bund, consequence: release}
