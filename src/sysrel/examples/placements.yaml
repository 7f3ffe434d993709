# Four blocks in a line, doubled in four ways: where should the spares go?
title: Placing redundancy
mission_time: 110 h
blocks:
  A, B, C, D, E, F, G, H: {mttf: 1000 h}
diagrams:
  single: A & C & E & G
  each: (A | B) & (C | D) & (E | F) & (G | H)
  two_together: (A & C | B & D) & (E | F) & (G | H)
  three_together: (A & C & E | B & D & F) & (G | H)
  whole: A & C & E & G | B & D & F & H
system: each
