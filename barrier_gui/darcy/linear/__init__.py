"""Solvers for sparse symmetric positive definite systems. They know no physics."""
