# A repaired pumping plant with one crew: availability, downtime and time to the first outage
title: Pumping plant
mission_time: 1 y
blocks:
  pump[1..3]: {mttf: 4000, mttr: 36}
  feeder[1..2]: {mttf: 2 y, mttr: 6}
  control: {mttf: 10 y, mttr: 4}
diagrams:
  pumping: {standby: [pump1, pump2, pump3], active: 2}
  power: feeder1 | feeder2
repair_crews: 1
system: pumping & power & control
