"""Laying out a model as a block diagram, a tree, a network or a state graph."""
