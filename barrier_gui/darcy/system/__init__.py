"""The factorised linear system of a flow problem, which can be solved for any load."""
