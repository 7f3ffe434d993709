# Relay contacts that fail open or short, wired in five ways, with a common cause
title: Relay contacts
mission_time: 10 y
parameters:
  beta: 0.05                  # try --sweep beta=0..0.2:5
blocks:
  k[1..4]: {rate: 2 fpmh, short_fraction: 0.3}
diagrams:
  in_series: k1 & k2          # guards against a short
  in_parallel: k1 | k2        # guards against an open
  two_strings: k1 & k2 | k3 & k4
  two_pairs: (k1 | k2) & (k3 | k4)
  two_of_three: atleast(2, k1, k2, k3)
common_cause:
  - members: k[1..4]
    beta: beta
system: two_pairs             # --all compares the five
