# A cooling-water plant: two pumps, a motor, a valve and 2-of-3 sensors
title: Cooling water
mission_time: 1 y

parameters:
  pump_rate: 40 fpmh           # failures per million hours; try --set pump_rate=5e-5

blocks:
  P-101A, P-101B: {rate: pump_rate, label: Pump}
  sensor[1..3]: {mttf: 12 y}   # sensor1, sensor2 and sensor3
  valve: {reliability: 0.995, label: Check valve}
  motor: {life: {law: weibull, shape: 1.8, scale: 30000}}

diagrams:
  pumps: P-101A | P-101B       # one must work
  sensing: atleast(2, sensor[1..3])

system: pumps & motor & valve & sensing   # all must work
