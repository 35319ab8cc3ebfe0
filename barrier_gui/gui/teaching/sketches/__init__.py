"""Scalable drawings, for the inspector and the convergence study."""
