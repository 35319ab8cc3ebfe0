"""Probes, budgets, flow paths, error norms and studies of a solution."""
