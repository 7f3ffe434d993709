"""The evaluator protocol, and the evaluator of logic over independent variables."""
