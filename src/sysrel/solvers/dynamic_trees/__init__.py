"""The curve of a dynamic fault tree: reductions, a Markov chain with no cycle, its solver."""
