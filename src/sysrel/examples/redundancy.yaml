# A pumping station whose pumps, filters and sensors are yet to be chosen, for `optimize`
title: Pumping station
mission_time: 1 y
blocks:
  header: {mttf: 400 y}
system: header & pump & filter & sensing
design:
  max_units: 4
  mixing: true
  limits: {cost: 60, weight: 300}
  slots:
    pump:
      - {name: basic, mttf: 5 y, cost: 8, weight: 60}
      - {name: premium, mttf: 12 y, cost: 15, weight: 45}
    filter:
      - {name: mesh, life: {law: weibull, shape: 2, scale: 3 y}, cost: 2.5, weight: 20}
    sensing:
      needed: 2
      kinds:
        - {name: analog, mttf: 10 y, cost: 1.5, weight: 1}
        - {name: digital, mttf: 25 y, cost: 4, weight: 1}
