"""The kernel's loops for Markov chains. solvers/markov/ says what they take."""

from sysrel import _kernel

Layout = _kernel.Layout
reduce_states = _kernel.reduce_states
