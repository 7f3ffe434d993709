# Two filters that clog or rupture, in a line or side by side
# Open is clogged: no flow. Short is ruptured: the flow passes unfiltered.
title: Fuel filters
mission_time: 2000 h
blocks:
  coarse: {open_rate: 30 fpmh, short_rate: 10 fpmh}
  fine: {open_rate: 60 fpmh, short_rate: 15 fpmh}
diagrams:
  in_line: coarse & fine      # either clog stops the flow; both must rupture to let dirt through
  side_by_side: coarse | fine
system: in_line               # --all compares the two
