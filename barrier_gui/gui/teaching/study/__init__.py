"""The convergence study."""
