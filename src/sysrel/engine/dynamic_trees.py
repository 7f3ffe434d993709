"""The kernel's loops for dynamic fault trees. solvers/dynamic_trees/ says what they take."""

from sysrel import _kernel

AcyclicChain = _kernel.AcyclicChain
DynamicTree = _kernel.DynamicTree
TreeStepper = _kernel.TreeStepper
